# One stop of a planned route.

string task
# One of the duties of OrderId.
uint8 duty
# Mission times if no uncertain need turns out real. NaN where unknown, or the task is skipped.
float64 arrival
float64 finish
