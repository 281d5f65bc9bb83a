"""Reads the `simulation` block: the truth that the allocator never sees."""

from __future__ import annotations

import math

from aura_core.mission.files import limits, values
from aura_core.mission.files.entry import Entry, Field
from aura_core.mission.files.events import read_events
from aura_core.mission.files.nodes import Node, Pairs, describe
from aura_core.mission.files.problems import Report, quote, suggest
from aura_core.mission.files.quantities import TIME
from aura_core.mission.files.roster import Roster
from aura_core.mission.model import Robot, Task
from aura_core.mission.truth import Obstruction, Truth

SIMULATION_FIELDS = {
    "seed": Field(values.integer),
    "needs": Field(values.nested),
    "obstructions": Field(values.nested),
    "events": Field(values.nested),
}
OBSTRUCTION_FIELDS = {
    "task": Field(values.name, required="house_1"),
    "after": Field(values.number(TIME)),
    "recovers_after": Field(values.number(TIME, endless=True)),
}


def read_simulation(
    node: Node, robots: Roster[Robot], tasks: Roster[Task], report: Report
) -> Truth | None:
    """Read the block, and enter the robots and tasks that its events add in the rosters."""
    block = Entry(node, "simulation", SIMULATION_FIELDS, report)
    events = read_events(block, robots, tasks)
    obstructions = tuple(
        _read_obstruction(Entry(item, f"obstruction {number}", OBSTRUCTION_FIELDS, report), tasks)
        for number, item in enumerate(block.items("obstructions", limits.OBSTRUCTIONS), 1)
    )
    needs = _read_needs(block, tasks)
    return block.build(Truth, needs=needs, obstructions=obstructions, events=events)


def _read_obstruction(entry: Entry, tasks: Roster[Task]) -> Obstruction | None:
    if "task" in entry.values and (task := tasks.find(entry.values["task"], entry, "task")):
        duration = task.entry.values.get("duration", math.inf)
        if entry.values.get("after", 0.0) >= duration:
            message = f"must be below the task's duration ({duration:g} s), or work never stalls"
            entry.error("after", message)
    return entry.build(Obstruction)


def _read_needs(block: Entry, tasks: Roster[Task]) -> dict[str, tuple[str, ...]]:
    node = block.given.get("needs")
    if not isinstance(node, Pairs):
        if node is not None:
            message = "must map task ids to capabilities, as in {house_1: [debris]}"
            block.error("needs", f"{message}, not {describe(node)}")
        return {}
    fields = {key.text: Field(values.capabilities) for key, _ in (*node.pairs, *node.inherited)}
    entry = Entry(node, "simulation, needs", fields, block.report)
    for task_id in fields:
        task = tasks.find(task_id, entry, task_id)
        if task_id not in entry.given:
            entry.error(task_id, "is empty; list the real needs, or write [] for none")
        if task is None or task.built is None:
            continue
        listed = [need.capability for need in task.built.may_need]
        for name in entry.values.get(task_id, ()):
            if name not in listed:
                remedy = suggest(name, listed, "add it there, with probability 0 if unforeseen")
                entry.error(task_id, f"the task's may_need does not list {quote(name)}; {remedy}")
    return entry.values
