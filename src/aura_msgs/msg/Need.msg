# A further capability that a task may turn out to need.

string capability
# From 0 to 1. At 0 the need is not anticipated, but names whom to call if the task stalls.
float64 probability
# Seconds of work after which the need is known.
float64 known_after
# Seconds that a helper works to meet it.
float64 duration
