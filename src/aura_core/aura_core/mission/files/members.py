"""Reads robots and tasks."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Generic, TypeVar

from aura_core.mission.files import limits, values
from aura_core.mission.files.entry import Entry, Field
from aura_core.mission.files.nodes import Node
from aura_core.mission.files.problems import Report
from aura_core.mission.files.quantities import LENGTH, NUMBER, SHARE, SPEED, TIME
from aura_core.mission.model import LARGEST_NUMBER, Need, Robot, Task

T = TypeVar("T")

ROBOT_FIELDS = {
    "id": Field(values.robot_id, required="scout_1"),
    "capabilities": Field(values.capabilities, required="search"),
    "position": Field(values.position, required="[0, 0]"),
    "speed": Field(values.number(SPEED, above=True), required="1.5"),
    "radius": Field(values.number(LENGTH)),
    "flying": Field(values.flag),
}
TASK_FIELDS = {
    "id": Field(values.name, required="house_1"),
    "position": Field(values.position, required="[600, 250]"),
    "requires": Field(values.capability, required="search"),
    "value": Field(values.number(NUMBER), required="100"),
    "duration": Field(values.number(TIME), required="5 min"),
    "deadline": Field(values.number(TIME, -LARGEST_NUMBER, endless=True)),
    "release": Field(values.number(TIME)),
    "may_need": Field(values.nested),
}
NEED_FIELDS = {
    "capability": Field(values.capability, required="debris"),
    "probability": Field(values.number(SHARE, high=1), required="40%"),
    "known_after": Field(values.number(TIME), required="50 s"),
    "duration": Field(values.number(TIME), required="50 s"),
}


@dataclass(frozen=True)
class Member(Generic[T]):
    """A robot or task as the file gives it. `built` is None if it has a mistake.

    What could be read of it still takes part in the checks across entries.
    """

    entry: Entry
    built: T | None
    needs: list[Entry] = field(default_factory=list)


def read_robot(node: Node, label: str, report: Report) -> Member[Robot]:
    """Read one robot."""
    entry = Entry(node, label, ROBOT_FIELDS, report)
    return Member(entry, entry.build(Robot))


def read_task(node: Node, label: str, report: Report) -> Member[Task]:
    """Read one task with its needs."""
    entry = Entry(node, label, TASK_FIELDS, report)
    needs = [
        Entry(item, f"{label}, need {number}", NEED_FIELDS, report)
        for number, item in enumerate(entry.items("may_need", limits.NEEDS_PER_TASK), 1)
    ]
    duration = entry.values.get("duration", LARGEST_NUMBER)
    for need in needs:
        if need.values.get("known_after", 0) > duration:
            message = f"must be at most the task's duration ({duration:g} s), or it never shows"
            need.error("known_after", message)
    may_need = tuple(need.build(Need) for need in needs)
    return Member(entry, entry.build(Task, may_need=may_need) if all(may_need) else None, needs)
