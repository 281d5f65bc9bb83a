# A monitor's view of the task that its robot is working on. On <robot>/task_estimate.

# The stamp of the status that it answers.
std_msgs/Header header
string robot
string task
# Seconds of nominal work: what the previous status led it to expect, and what this one says.
float64 expected_progress
float64 observed_progress
# From 1 (all is well) to 0 (a helper is needed).
float64 feasibility
# That a helper will be needed. It counts only while stalled is true.
float64 probability
# Seconds of further stall until feasibility is 0.
float64 time_to_confirmation
# Work is stalled or slow.
bool stalled
