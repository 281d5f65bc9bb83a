"""The RViz picture of a mission: views in, MarkerArray out. Start at `picture.draw`."""
