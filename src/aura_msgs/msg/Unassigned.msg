# A task that a plan leaves out.

string task
string reason
