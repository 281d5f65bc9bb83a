# A whole plan. The running one is latched on aura/plan.

std_msgs/Header header
string planner
Route[] routes
Support[] supports
Unassigned[] unassigned
# The expected value of the open tasks that miss their deadline, as a share of all open value.
float64 expected_loss_percent
float64 solve_seconds
# An exact solver's remaining optimality gap, as a fraction. NaN for other planners.
float64 gap
