# A robot's planned stops, in order.

string robot
Stop[] stops
