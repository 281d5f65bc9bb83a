# Every open task, and those that ended recently. Latched on aura/tasks.

std_msgs/Header header
uint64 version
TaskState[] tasks
# Of all tasks that have ended, also those no longer listed.
uint64 done
uint64 missed
uint64 cancelled
float64 value_won
float64 value_lost
