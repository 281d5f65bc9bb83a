"""Mission time, from the ROS clock."""

from __future__ import annotations

from collections.abc import Callable

from rclpy.node import Node
from rosgraph_msgs.msg import Clock

from aura_core.execution.coordinator import Coordinator
from aura_ros import topics
from aura_ros.conversions.basics import time_from_ros
from aura_ros.lifetime import clock_seconds

_JITTER = 0.5
"""Seconds by which the clock may step back unremarked. Mission time just waits for it."""


class MissionClock:
    """Never runs backwards, and stands still until a simulated clock is first heard.

    A new mission, for which `resumed_at` is None, starts at the clock's first reading.
    """

    def __init__(
        self,
        node: Node,
        coordinator: Coordinator,
        resumed_at: float | None,
        on_jump: Callable[[float], None],
    ) -> None:
        self._node = node
        self._coordinator = coordinator
        self._on_jump = on_jump
        self._started = resumed_at is not None
        self._time = resumed_at or 0.0
        self._first_reading: float | None = 0.0
        if node.get_parameter("use_sim_time").value:
            # The node's own clock reads 0 both before the first message and at a real time 0.
            self._first_reading = None
            self._listener = node.create_subscription(
                Clock, topics.CLOCK, self._on_first_message, topics.STREAM_QOS
            )
        self.running = False
        """Whether the ROS clock has been read."""

    def now(self) -> float:
        """Seconds since the mission's start."""
        reading = clock_seconds(self._node)
        if not self.running:
            if self._first_reading is None or reading < self._first_reading - _JITTER:
                return self._time
            self.running = True
            if not self._started:
                self._coordinator.move_start(reading)
        back = self._time - (reading - self._coordinator.start)
        if back > _JITTER:
            self._coordinator.move_start(reading - self._time)
            self._on_jump(back)
        self._time = max(self._time, reading - self._coordinator.start)
        return self._time

    def _on_first_message(self, message: Clock) -> None:
        self._first_reading = time_from_ros(message.clock)
        self._node.destroy_subscription(self._listener)
