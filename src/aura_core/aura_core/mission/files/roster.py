"""Checks across entries: who is in the mission, and from when."""

from __future__ import annotations

from typing import Generic, TypeVar

from aura_core.mission.files import limits
from aura_core.mission.files.entry import Entry
from aura_core.mission.files.members import Member
from aura_core.mission.files.problems import Report, quote, suggest
from aura_core.mission.mission import Mission
from aura_core.mission.model import Robot, Task
from aura_core.mission.truth import RobotJoins, TaskArrives, Truth

T = TypeVar("T")


class Roster(Generic[T]):
    """All the robots, or all the tasks, including those that events add.

    It is not `complete` if some could not be read; an unknown id may then be one of those.
    """

    def __init__(self, kind: str) -> None:
        self.kind = kind
        self.complete = True
        self._has_repeats = False
        self.members: dict[str, Member[T]] = {}
        self.arrivals: dict[str, tuple[float, int]] = {}
        """For each id that an event adds, the event's time and its place in the list."""

    @property
    def is_sound(self) -> bool:
        """Whether every member was read without a mistake."""
        built = all(member.built for member in self.members.values())
        return built and self.complete and not self._has_repeats

    def built(self) -> list[T]:
        """The members that have no mistake."""
        return [member.built for member in self.members.values() if member.built]

    def add(self, member: Member[T], arrival: tuple[float, int] | None = None) -> None:
        """Enter a member, reporting a repeated id."""
        member_id = member.entry.values.get("id")
        if member_id is None:
            self.complete = False
        elif member_id in self.members:
            self._has_repeats = True
            first = self.members[member_id].entry.problem("id", "")
            place = f"line {first.line}"
            if first.file != member.entry.node.source.name:
                place += f" of {first.file}"
            member.entry.error("id", f"is already used on {place}; give each {self.kind} its own")
        else:
            self.members[member_id] = member
            if arrival:
                self.arrivals[member_id] = arrival

    def find(self, member_id: str, entry: Entry, field: str) -> Member[T] | None:
        """The member that a field refers to, reporting an unknown id."""
        if member_id not in self.members and self.complete:
            remedy = suggest(member_id, self.members, f"use the id of one of the {self.kind}s")
            entry.error(field, f"there is no {self.kind} {quote(member_id)}; {remedy}")
        return self.members.get(member_id)


def sound_part(robots: Roster[Robot], tasks: Roster[Task]) -> Mission:
    """What can still be judged of a file with errors: its sound robots and tasks."""
    joins, arrives = robots.arrivals, tasks.arrivals
    events = (
        *(RobotJoins(joins[robot.id][0], robot) for robot in robots.built() if robot.id in joins),
        *(TaskArrives(arrives[task.id][0], task) for task in tasks.built() if task.id in arrives),
    )
    return Mission(
        tuple(robot for robot in robots.built() if robot.id not in joins),
        tuple(task for task in tasks.built() if task.id not in arrives),
        simulation=Truth(events=events),
    )


def warn_of_missing_capabilities(
    robots: Roster[Robot], tasks: Roster[Task], report: Report
) -> None:
    """Warn once of each capability that a task asks for and no robot has."""
    if not robots.members:  # As on a base station, whose robots join by themselves.
        return
    fleet = {
        name
        for robot in robots.members.values()
        for name in robot.entry.values.get("capabilities", ())
    }
    seen = set(fleet)
    for task in tasks.members.values():
        for entry, field in ((task.entry, "requires"), *((n, "capability") for n in task.needs)):
            name = entry.values.get(field)
            if name is not None and name not in seen and len(report.warnings) < limits.PROBLEMS:
                seen.add(name)
                remedy = suggest(name, fleet, "add a robot that has it")
                report.warn(entry.problem(field, f"no robot has {quote(name)}; {remedy}"))
