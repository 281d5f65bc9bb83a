"""A work server that only lets the time pass. Copy it to make your robot's own."""

from typing import Any

from rclpy.action import ActionServer, CancelResponse
from rclpy.action.server import ServerGoalHandle
from rclpy.node import Node
from rclpy.task import Future

from aura_msgs.action import Work
from aura_ros.lifetime import clock_seconds, run_node


class TimedWork(Node):
    """Serves `work` (Work) in a robot's namespace."""

    def __init__(self, **options: Any) -> None:
        super().__init__("timed_work", **options)
        self._tick = Future()
        self.create_timer(0.2, self._on_timer)
        ActionServer(
            self, Work, "work", self._work, cancel_callback=lambda _: CancelResponse.ACCEPT
        )

    def _on_timer(self) -> None:
        tick, self._tick = self._tick, Future()
        tick.set_result(None)

    async def _work(self, handle: ServerGoalHandle) -> Work.Result:
        await self._tick  # A simulated clock reads 0 until it is first heard.
        goal, started = handle.request, clock_seconds(self)
        progress = goal.progress  # Start your tool here, for goal.capability at goal.pose.
        while progress < goal.duration:
            await self._tick  # Never block, or a cancellation cannot get through.
            if handle.is_cancel_requested:
                handle.canceled()  # Stop your tool first.
                return Work.Result()
            # Measure real work instead, as in: goal.duration * area_searched / whole_area.
            progress = min(goal.progress + clock_seconds(self) - started, goal.duration)
            handle.publish_feedback(Work.Feedback(progress=progress))
        handle.succeed()
        return Work.Result()  # Or Work.Result(need="debris"), to call for a helper.


def main() -> None:
    """The `timed_work` executable."""
    run_node(TimedWork)
