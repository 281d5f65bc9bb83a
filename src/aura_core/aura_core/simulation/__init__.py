"""The 2D world, and whole missions run in it."""
