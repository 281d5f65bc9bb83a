"""The processes that run a mission in Gazebo, and the files that they read."""

from __future__ import annotations

import os
import shutil
from pathlib import Path

from ament_index_python.packages import get_packages_with_prefixes

from aura_allocator.bringup.description import Argument, Choices, NodeSpec, has_display
from aura_core.mission.mission import Mission
from aura_core.mission.model import MissionError
from aura_sim_bridge.gazebo.bridge_config import SERVICES, bridge_config
from aura_sim_bridge.gazebo.sdf import world_sdf

HEADLESS = Argument(
    "headless", "auto", "true, false, or auto: run Gazebo with no window where no display exists."
)

_PACKAGES = ("ros_gz_sim", "ros_gz_bridge", "ros_gz_interfaces")


def gazebo_nodes(choices: Choices, mission: Mission, scratch: Path) -> list[NodeSpec]:
    """Gazebo and ros_gz_bridge. This writes their world and configuration into `scratch`."""
    headless = choices.one_of("headless", "auto", "true", "false")
    time_scale = choices.number("time_scale") or 1.0
    _check_installed()
    if not mission.all_robots:
        raise MissionError("simulator:=gazebo needs a mission with at least one robot")
    if headless == "false" and not has_display():
        raise MissionError("headless:=false needs a display: set DISPLAY, or use headless:=true")

    world, config = scratch / "world.sdf", scratch / "bridge.yaml"
    world.write_text(world_sdf(mission, time_scale), encoding="utf-8")
    config.write_text(bridge_config(mission), encoding="utf-8")
    # Gazebo knows nothing of ROS domains, so two runs would steer each other's robots.
    transport = {"GZ_PARTITION": f"aura_{os.getpid()}_{os.urandom(4).hex()}", "GZ_IP": "127.0.0.1"}
    environment = {name: os.environ.get(name) or value for name, value in transport.items()}
    window = headless != "true" and has_display()
    return [
        NodeSpec(
            "aura_sim_bridge",
            "gazebo_runner",
            "gazebo",
            arguments=("-r", *(() if window else ("-s",)), str(world)),
            required=True,
            environment=environment,
        ),
        NodeSpec(
            "ros_gz_bridge",
            "parameter_bridge",
            "ros_gz_bridge",
            parameters={"config_file": str(config)},
            arguments=SERVICES,
            respawn=True,
            environment=environment,
        ),
    ]


def _check_installed() -> None:
    installed = get_packages_with_prefixes()
    missing = [package for package in _PACKAGES if package not in installed]
    missing += [] if shutil.which("ros2") else ["the ros2 command"]
    if missing:
        distro = os.environ.get("ROS_DISTRO") or "jazzy"
        raise MissionError(
            f"simulator:=gazebo needs {', '.join(missing)}: install ROS 2 and ros_gz "
            f"(sudo apt install ros-{distro}-ros-base ros-{distro}-ros-gz) and source "
            f"/opt/ros/{distro}/setup.bash, or use simulator:=2d"
        )
