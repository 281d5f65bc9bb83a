# One line of the mission's log. On aura/events.

uint8 MISSION=0
uint8 PLAN=1
uint8 TASK=2
uint8 NEED=3
uint8 ROBOT=4

# Seconds from the mission's start.
float64 time
uint8 kind
# For people. Programs should read aura/tasks and aura/fleet.
string text
# Empty where they do not apply.
string task
string robot
bool warning
