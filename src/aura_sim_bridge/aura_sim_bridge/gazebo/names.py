"""The names that the world, ros_gz_bridge and the node must agree on."""

from __future__ import annotations

import re

WORLD = "aura"
REMOVE_SERVICE = f"/world/{WORLD}/remove"
REMOVE_TYPE = "ros_gz_interfaces/srv/DeleteEntity"


def robot_model(robot_id: str) -> str:
    """The prefix keeps a robot called `world` or `walls` apart from those."""
    return f"robot_{robot_id}"


def task_model(kind: str, number: int, task_id: str) -> str:
    """A task's id may be any text, so the number makes the name unique and the id only hints."""
    return f"{kind}_{number}_{re.sub('[^A-Za-z0-9]+', '_', task_id)[:40]}".rstrip("_")
