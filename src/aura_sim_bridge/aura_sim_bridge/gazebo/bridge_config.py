"""What ros_gz_bridge carries between Gazebo and ROS."""

from __future__ import annotations

import yaml

from aura_core.mission.mission import Mission
from aura_ros import topics
from aura_sim_bridge.gazebo import names

SERVICES = (f"{names.REMOVE_SERVICE}@{names.REMOVE_TYPE}",)
"""For the command line: the `config_file` of older bridges takes only topics."""

_ROBOT_TOPICS = (
    (topics.CMD_VEL, "cmd_vel", "geometry_msgs/msg/Twist", "gz.msgs.Twist", "ROS_TO_GZ"),
    (topics.GROUND_TRUTH, "odometry", "nav_msgs/msg/Odometry", "gz.msgs.Odometry", "GZ_TO_ROS"),
)


def bridge_config(mission: Mission) -> str:
    """The `config_file`. Gazebo's clock is not in it: the node publishes `/clock`."""
    entries = [
        {
            "ros_topic_name": topics.of_robot(robot.id, ros_name),
            "gz_topic_name": f"/model/{names.robot_model(robot.id)}/{gz_name}",
            "ros_type_name": ros_type,
            "gz_type_name": gz_type,
            "direction": direction,
        }
        for robot in mission.all_robots
        for ros_name, gz_name, ros_type, gz_type, direction in _ROBOT_TOPICS
    ]
    return yaml.safe_dump(entries, sort_keys=False)
