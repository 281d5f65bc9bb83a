# Names one stop of a robot's route.

uint8 PERFORM=0  # Do the task.
uint8 STANDBY=1  # Wait at an uncertain task until its need is known.
uint8 SUPPORT=2  # Meet a need of another robot's task.

# Empty where there is no order.
string task
uint8 duty
# For SUPPORT, the index into TaskState.needs. Otherwise 0.
uint32 need
