"""The Gazebo back end: `sdf` makes the world, `runner` starts it and `node` drives it."""
