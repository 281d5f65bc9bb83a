"""A simulated mission: the allocator, a monitor for each robot, the simulator and RViz."""

from launch import LaunchDescription

from aura_allocator.bringup.ros_launch import launch_description
from aura_allocator.bringup.simulation import SIMULATION


def generate_launch_description() -> LaunchDescription:
    """The arguments are listed by `ros2 launch aura_allocator disaster_relief.launch.py -s`."""
    return launch_description(SIMULATION)
