# What is known of one need of a task.

uint8 UNKNOWN=0
uint8 ABSENT=1     # Work went past the point where it would have shown.
uint8 RULED_OUT=2  # By an operator.
uint8 CONFIRMED=3
uint8 CLEARED=4

Need need
uint8 state
# The robot that was called, if any.
string helper
