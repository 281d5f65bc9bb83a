"""The base station of a real fleet: the allocator, the markers and RViz."""

from launch import LaunchDescription

from aura_allocator.bringup.base_station import BASE_STATION
from aura_allocator.bringup.ros_launch import launch_description


def generate_launch_description() -> LaunchDescription:
    """The arguments are listed by `ros2 launch aura_allocator base_station.launch.py -s`."""
    return launch_description(BASE_STATION)
