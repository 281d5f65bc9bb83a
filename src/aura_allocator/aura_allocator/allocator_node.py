"""The allocator node: the Coordinator, connected to ROS."""

from __future__ import annotations

import sys
import time
from functools import partial

from rclpy.node import Node

from aura_allocator.allocator.background import Background, Finished
from aura_allocator.allocator.broadcast import Broadcast
from aura_allocator.allocator.mission_clock import MissionClock
from aura_allocator.allocator.operator_services import offer_operator_services
from aura_allocator.allocator.parameters import AllocatorParameters
from aura_allocator.allocator.plan_service import PlanService
from aura_allocator.allocator.robot_links import RobotLinks
from aura_core.execution.coordinator import Coordinator, first_records
from aura_core.execution.operations import Operations
from aura_core.execution.replanning import Solve
from aura_core.mission.model import MissionError
from aura_core.planning.planners import warm_up
from aura_msgs.msg import RobotStatus, TaskEstimate
from aura_ros.conversions.protocol import assignment_to_ros, estimate_from_ros, status_from_ros
from aura_ros.lifetime import run_node, wall_timer

_BURST_GAP = 0.15
"""Real seconds without a request that end a burst of them. A burst shares one solve."""

_LONGEST_BURST = 2.0


class AllocatorNode(Node):
    """Plans a mission and runs it.

    Subscribes: `<robot>/status`, `<robot>/task_estimate`.
    Publishes: `<robot>/assignment`, `aura/fleet`, `aura/tasks`, `aura/plan`, `aura/events`.
    Services: `aura/plan_mission`, and those of `operator_services`.
    Parameters: see `allocator.parameters`.
    """

    def __init__(self) -> None:
        super().__init__("allocator")
        parameters = AllocatorParameters.declared_on(self)
        mission, settings = parameters.mission, parameters.settings
        for warning in mission.warnings:
            self.get_logger().warning(warning)
        warm_up(settings.planner)

        # Revisions start from the wall clock, so that they grow across restarts too.
        records = first_records(mission, first_revision=time.time_ns() // 1000)
        self._frame = mission.frame
        self._coordinator = Coordinator(mission, settings, records=records)
        self._mission_clock = MissionClock(self, self._coordinator, None, lambda back: None)
        self._background = Background(self)
        self._broadcast = Broadcast(self, mission, self._coordinator)
        self._links = RobotLinks(self, self._on_status, self._on_estimate)
        self._burst_began = self._last_request = 0.0
        PlanService(self, self._background, mission, settings)
        offer_operator_services(self, self._operations)

        # Woken through a guard condition, a step sees all statuses that came in together.
        self._step_soon = self.create_guard_condition(self._step)
        self._find_robots()
        wall_timer(self, parameters.rate, self._tick)
        wall_timer(self, 2.0, self._find_robots)

    def destroy_node(self) -> None:
        """Stop taking solves' results, then release the node."""
        self._background.close()
        super().destroy_node()

    def _find_robots(self) -> None:
        for view in self._coordinator.robots():
            self._links.open(view.robot.id)
        self._links.discover()

    def _on_status(self, robot_id: str, message: RobotStatus) -> None:
        now = self._mission_clock.now()
        try:
            status = status_from_ros(message, self._coordinator.start)
        except MissionError:
            return
        if self._mission_clock.running and status.robot.id == robot_id:
            self._coordinator.hear_status(now, status)
            self._step_if_due()

    def _on_estimate(self, robot_id: str, message: TaskEstimate) -> None:
        now = self._mission_clock.now()
        try:
            estimate = estimate_from_ros(message, self._coordinator.start)
        except MissionError:
            return
        if self._mission_clock.running and estimate.robot == robot_id:
            self._coordinator.hear_estimate(now, estimate)
            self._step_if_due()

    def _operations(self) -> Operations:
        if time.monotonic() - self._last_request > _BURST_GAP:
            self._burst_began = time.monotonic()
        self._last_request = time.monotonic()
        self._step_soon.trigger()
        return self._coordinator.operations(self._mission_clock.now())

    def _step_if_due(self) -> None:
        if self._coordinator.step_due:
            self._step_soon.trigger()

    def _tick(self) -> None:
        now = self._mission_clock.now()
        if self._mission_clock.running:
            self._coordinator.watch_links(now)
        self._step()
        self._broadcast.publish(now)

    def _step(self) -> None:
        now, coordinator = self._mission_clock.now(), self._coordinator
        if not self._mission_clock.running:
            return
        update = coordinator.step(now)
        for assignment in update.assignments:
            self._links.send(assignment_to_ros(assignment, self._frame, now, coordinator.start))
        self._broadcast.announce(update.events, update.changed)

        wall = time.monotonic()
        in_burst = (
            wall - self._last_request < _BURST_GAP and wall - self._burst_began < _LONGEST_BURST
        )
        if not in_burst and (solve := coordinator.next_solve(now)):
            self._burst_began = wall
            self._background.run(solve.run, partial(self._on_solved, solve))

    def _on_solved(self, solve: Solve, finished: Finished) -> None:
        now = self._mission_clock.now()
        if finished.error:
            self._coordinator.fail_solve(now, repr(finished.error))
        else:
            self._coordinator.finish_solve(now, finished.value, finished.seconds)
        self._step()


def main() -> None:
    """The `allocator` executable."""
    # A planner in plain Python holds the interpreter lock. The default 5 ms between handovers
    # would be paid several times over by each message.
    sys.setswitchinterval(0.0005)
    run_node(AllocatorNode)
