"""The robots' models in Gazebo, as ros_gz_bridge shows them: poses in, velocities out."""

from __future__ import annotations

import math
import time
from collections.abc import Mapping, Sequence
from functools import partial

from geometry_msgs.msg import Twist
from nav_msgs.msg import Odometry
from rclpy.node import Node

from aura_core.simulation.steering import STOP, Pose, Velocity
from aura_ros import topics
from aura_ros.conversions.basics import time_from_ros

_REPEAT = 0.25
"""Real seconds between repeats of a command. Gazebo can lose one, and keeps the last for ever."""

_BLIND = 0.5
"""Real seconds without a pose after which a robot is stopped."""


class GazeboLink:
    """Also tells Gazebo's time, by the stamps of the poses."""

    def __init__(self, node: Node, robot_ids: Sequence[str]) -> None:
        self.poses: dict[str, Pose] = {}
        self._stamps: dict[str, float] = {}
        self._heard_at: dict[str, float] = {}
        self._latest: float | None = None
        self._elapsed = 0.0
        self._sent: dict[str, tuple[Velocity, float]] = {}
        self._commands = {}
        for robot_id in robot_ids:
            name = partial(topics.of_robot, robot_id)
            self._commands[robot_id] = node.create_publisher(
                Twist, name(topics.CMD_VEL), topics.DEFAULT_QOS
            )
            node.create_subscription(
                Odometry,
                name(topics.GROUND_TRUTH),
                partial(self._hear, robot_id),
                topics.STREAM_QOS,
            )

    def absent(self) -> list[str]:
        """The robots that have not been heard from, or cannot be commanded."""
        return [
            robot_id
            for robot_id, publisher in self._commands.items()
            if robot_id not in self.poses or not publisher.get_subscription_count()
        ]

    def take_elapsed(self) -> float:
        """Simulated seconds since the last call."""
        elapsed, self._elapsed = self._elapsed, 0.0
        return elapsed

    def command(self, velocities: Mapping[str, Velocity]) -> None:
        """Keep each robot at its velocity. Any other stands still."""
        wall = time.monotonic()
        for robot_id in self._commands:
            seen = wall - self._heard_at.get(robot_id, -math.inf) < _BLIND
            velocity = velocities.get(robot_id, STOP) if seen else STOP
            last, sent_at = self._sent.get(robot_id, (STOP, -math.inf))
            if velocity != last or wall - sent_at > _REPEAT:
                self._sent[robot_id] = (velocity, wall)
                twist = Twist()
                twist.linear.x, twist.linear.y = velocity.forward, velocity.left
                twist.angular.z = velocity.turn
                self._commands[robot_id].publish(twist)

    def _hear(self, robot_id: str, message: Odometry) -> None:
        at, turn = message.pose.pose.position, message.pose.pose.orientation
        heading = math.remainder(2 * math.atan2(turn.z, turn.w), math.tau)
        stamp = time_from_ros(message.header.stamp)
        if self._latest is None or stamp < self._stamps.get(robot_id, stamp):
            # The world is new, or was reset. The mission's time goes on from where it is.
            self._latest = stamp
            self._stamps.clear()
        self._elapsed += max(stamp - self._latest, 0.0)
        self._latest = max(stamp, self._latest)
        self._stamps[robot_id] = stamp
        self._heard_at[robot_id] = time.monotonic()
        self.poses[robot_id] = Pose((at.x, at.y), heading)
