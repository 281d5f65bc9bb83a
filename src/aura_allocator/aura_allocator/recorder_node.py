"""Follows a simulated mission, and sums it up when it ends."""

from __future__ import annotations

import json
from pathlib import Path

from rclpy.node import Node

from aura_core.mission.files import load_mission
from aura_core.mission.model import MissionError
from aura_core.reporting.output import write_text
from aura_core.reporting.run_report import run_as_json, run_as_text
from aura_core.simulation.recording import Recording
from aura_msgs import msg
from aura_ros import topics
from aura_ros.conversions.basics import time_from_ros
from aura_ros.conversions.views import (
    event_from_ros,
    plan_from_ros,
    robot_view_from_ros,
    task_view_from_ros,
)
from aura_ros.lifetime import run_node
from aura_ros.parameters import declare

_SCRIPT_MARGIN = 1.0
"""Mission seconds after the last timed event by which the allocator has heard of it."""


class RecorderNode(Node):
    """It is a node of its own so that its record outlasts a restart of the allocator.

    Subscribes: `aura/fleet`, `aura/tasks`, `aura/plan`, `aura/events`.
    Parameters: `mission`, `seed`, `report`, `exit_when_done`.
    """

    def __init__(self) -> None:
        super().__init__("recorder")
        path = declare(self, "mission", "", "The mission file.")
        seed = declare(self, "seed", -1, "The simulation's seed, for the report. -1 is the file's.")
        self._report = declare(self, "report", "", "A JSON file for the result. Empty writes none.")
        self._exit = declare(self, "exit_when_done", False, "Exit when the mission ends.")
        if not path:
            raise MissionError("the recorder needs the parameter mission")
        mission = load_mission(path).with_seed(None if seed < 0 else seed)
        self._recording = Recording(mission)
        self._script_end = max(
            (e.at + _SCRIPT_MARGIN for e in mission.simulation.events), default=0
        )
        self._start = 0.0
        self._tasks_version = 0
        self._summed_up = self._was_settled = False
        self.create_subscription(msg.FleetState, topics.FLEET, self._on_fleet, topics.LATCHED_QOS)
        self.create_subscription(msg.TaskStates, topics.TASKS, self._on_tasks, topics.LATCHED_QOS)
        self.create_subscription(msg.Plan, topics.PLAN, self._on_plan, topics.LATCHED_QOS)
        self.create_subscription(msg.Event, topics.EVENTS, self._on_event, topics.EVENTS_QOS)

    def _on_tasks(self, message: msg.TaskStates) -> None:
        self._tasks_version = message.version
        time = time_from_ros(message.header.stamp) - self._start
        self._recording.add_tasks(time, map(task_view_from_ros, message.tasks))

    def _on_plan(self, message: msg.Plan) -> None:
        time = time_from_ros(message.header.stamp) - self._start
        self._recording.add_plan(time, plan_from_ros(message))

    def _on_event(self, message: msg.Event) -> None:
        self._recording.events.append(event_from_ros(message))

    def _on_fleet(self, message: msg.FleetState) -> None:
        self._start = message.mission_start
        self._summed_up &= message.settled  # An operator may add more work after the end.
        if self._summed_up:
            return
        self._recording.add_frame(message.time, map(robot_view_from_ros, message.robots))
        current = self._tasks_version >= message.tasks_version
        ended = message.settled and current and message.time >= self._script_end
        # One more heartbeat lets the last events, which travel apart, come in.
        if ended and self._was_settled:
            self._sum_up(message.time)
        self._was_settled = ended

    def _sum_up(self, time: float) -> None:
        self._summed_up = True
        self._recording.close(time)
        print(f"\n{run_as_text(self._recording)}", flush=True)
        if self._report:
            write_text(
                Path(self._report), json.dumps(run_as_json(self._recording), indent=2) + "\n"
            )
            print(f"Report: {self._report}", flush=True)
        if self._exit:
            raise SystemExit(0)


def main() -> None:
    """The `recorder` executable."""
    run_node(RecorderNode)
