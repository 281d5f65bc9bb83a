"""A plan as a figure: the map beside a timeline for each robot."""
