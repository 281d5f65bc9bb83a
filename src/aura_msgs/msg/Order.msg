# One stop of a robot's route, with all that the robot must know to carry it out.

OrderId id
geometry_msgs/Point position
# The capability to apply there. Empty for a stand-by.
string capability
# Seconds of nominal work in all. For a stand-by, the longest wait, which may be infinite.
float64 duration
# Seconds of nominal work already done, by any robot.
float64 progress
# Seconds on the ROS clock, so that a robot need not know the mission's start. May be infinite.
float64 release
float64 deadline
# Wait at the task without working: it needs a helper first.
bool hold
