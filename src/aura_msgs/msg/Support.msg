# Who helps a task, or would if one need turned out real and no other did.

string task
string capability
# 1 for a call that is under way.
float64 probability
# The mission time at which the need shows. NaN if it is known already, or never will be.
float64 known_at
# Empty if no robot could.
string helper
# The helper's arrival in mission time. NaN without a helper.
float64 arrival
# Whether the task then meets its deadline.
bool in_time
