"""The Gazebo back end. Only `node`, `link` and `removal` import ROS."""
