"""Reads a simulation's timed events."""

from __future__ import annotations

from typing import Any

from aura_core.mission.files import limits, values
from aura_core.mission.files.entry import Entry, Field, label
from aura_core.mission.files.members import read_robot, read_task
from aura_core.mission.files.problems import quote
from aura_core.mission.files.quantities import SHARE, TIME
from aura_core.mission.files.roster import Roster
from aura_core.mission.model import Robot, Task
from aura_core.mission.truth import (
    RobotFails,
    RobotJoins,
    RobotSlows,
    TaskArrives,
    TaskCancelled,
    TimedEvent,
)

ACTIONS: dict[str, tuple[type[TimedEvent], str]] = {
    "add_task": (TaskArrives, "task"),
    "cancel_task": (TaskCancelled, "task"),
    "add_robot": (RobotJoins, "robot"),
    "fail_robot": (RobotFails, "robot"),
    "slow_robot": (RobotSlows, "robot"),
}
"""For each action's key, the event and the attribute that takes the key's value."""

EVENT_FIELDS = {
    "at": Field(values.number(TIME), required="100 s"),
    "add_task": Field(values.nested),
    "cancel_task": Field(values.name),
    "add_robot": Field(values.nested),
    "fail_robot": Field(values.name),
    "slow_robot": Field(values.name),
    "factor": Field(values.number(SHARE, above=True)),
}


def read_events(block: Entry, robots: Roster[Robot], tasks: Roster[Task]) -> tuple[TimedEvent, ...]:
    """The sound events, in the file's order, which need not be the order of their times."""
    entries = [
        Entry(item, f"event {number}", EVENT_FIELDS, block.report)
        for number, item in enumerate(block.items("events", limits.EVENTS), 1)
    ]
    for index, entry in enumerate(entries):
        _check_action(entry)
        _read_newcomer(entry, index, robots, tasks)
    for index, entry in enumerate(entries):
        _check_subject(entry, index, "cancel_task", tasks)
        _check_subject(entry, index, "fail_robot", robots)
        _check_subject(entry, index, "slow_robot", robots)
    return tuple(event for entry in entries if (event := entry.build(_event)))


def _check_action(entry: Entry) -> None:
    actions = [action for action in ACTIONS if action in entry.given]
    if len(actions) > 1:
        entry.error(actions[1], f"cannot share an event with {actions[0]}; give each its own")
    elif not actions:
        if entry.sound:
            entry.error("", f"does nothing; add one of {', '.join(ACTIONS)}")
    elif actions == ["slow_robot"]:
        if "factor" not in entry.given:
            entry.error("factor", "is missing; give the share of its speed left, such as 0.5")
    elif "factor" in entry.given:
        entry.error("factor", "belongs to slow_robot only; remove it")


def _read_newcomer(entry: Entry, index: int, robots: Roster[Robot], tasks: Roster[Task]) -> None:
    """Replace the node of an added task or robot by what it describes."""
    arrival = (entry.values["at"], index) if "at" in entry.values else None
    if node := entry.given.get("add_task"):
        task = read_task(node, f"{entry.label}, {label('task', node)}", entry.report)
        tasks.add(task, arrival)
        entry.values["add_task"] = task.built
    if node := entry.given.get("add_robot"):
        robot = read_robot(node, f"{entry.label}, {label('robot', node)}", entry.report)
        robots.add(robot, arrival)
        entry.values["add_robot"] = robot.built


def _check_subject(entry: Entry, index: int, action: str, roster: Roster[Any]) -> None:
    subject = entry.values.get(action)
    if subject is None or not roster.find(subject, entry, action):
        return
    arrival = roster.arrivals.get(subject)
    if arrival and "at" in entry.values and (entry.values["at"], index) < arrival:
        entry.error(
            "at",
            f"{roster.kind} {quote(subject)} has not arrived yet; move this after "
            f"event {arrival[1] + 1}, which adds it at {arrival[0]:g} s",
        )


def _event(**fields: Any) -> TimedEvent:
    action = next(key for key in fields if key in ACTIONS)
    kind, attribute = ACTIONS[action]
    fields[attribute] = fields.pop(action)
    return kind(**fields)
