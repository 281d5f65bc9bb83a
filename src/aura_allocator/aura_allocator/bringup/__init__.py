"""What to start, described once for `ros2 launch` and for `./run demo` alike."""
