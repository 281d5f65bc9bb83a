"""The allocator's topics to and from each robot."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

from rclpy.node import Node
from rclpy.publisher import Publisher

from aura_core.mission.model import MissionError, check_robot_id
from aura_msgs.msg import Assignment, RobotStatus, TaskEstimate
from aura_ros import topics

_STATUS_TYPE = "aura_msgs/msg/RobotStatus"


class RobotLinks:
    """Opens a robot's topics when it is named, or when its status topic appears."""

    def __init__(
        self,
        node: Node,
        on_status: Callable[[str, RobotStatus], None],
        on_estimate: Callable[[str, TaskEstimate], None],
    ) -> None:
        self._node = node
        self._on_status = on_status
        self._on_estimate = on_estimate
        self._assignments: dict[str, Publisher] = {}

    def open(self, robot_id: str) -> None:
        """Open the robot's topics, unless they are open."""
        if robot_id in self._assignments:
            return
        node, name = self._node, partial(topics.of_robot, robot_id)
        self._assignments[robot_id] = node.create_publisher(
            Assignment, name(topics.ASSIGNMENT), topics.LATCHED_QOS
        )
        node.create_subscription(
            RobotStatus, name(topics.STATUS), partial(self._on_status, robot_id), topics.STREAM_QOS
        )
        node.create_subscription(
            TaskEstimate,
            name(topics.TASK_ESTIMATE),
            partial(self._on_estimate, robot_id),
            topics.STREAM_QOS,
        )

    def discover(self) -> None:
        """Open the topics of every robot whose status topic is in the node's namespace."""
        prefix = self._node.get_namespace().rstrip("/") + "/"
        for name, types in self._node.get_topic_names_and_types():
            robot_id, _, rest = name.removeprefix(prefix).partition("/")
            if name.startswith(prefix) and rest == topics.STATUS and _STATUS_TYPE in types:
                try:
                    check_robot_id(robot_id)
                except MissionError:
                    continue
                self.open(robot_id)

    def send(self, assignment: Assignment) -> None:
        """Publish an assignment to its robot."""
        self._assignments[assignment.robot].publish(assignment)
