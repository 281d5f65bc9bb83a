"""The `sgat` planner: sequential greedy over the tasks and their auxiliary tasks.

An auxiliary task is treated as a real one, worth the need's probability times the task's value.
Nothing ties it to the time at which the task is in fact planned, so its robot may come far too
early. It then gives up after a fixed wait.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import replace
from itertools import count

from aura_core.mission.model import LARGEST_NUMBER, Task
from aura_core.planning.baselines.timetable import Timetable
from aura_core.planning.greedy import plan_greedily
from aura_core.planning.plan import Plan, Role, SolveOptions, Step
from aura_core.planning.situation import Situation


def plan_with_sgat(situation: Situation, options: SolveOptions, running: Plan) -> Plan:
    """Starting afresh, insert the task or auxiliary task that gains most, until none gains."""
    return greedy_with_stand_bys(Timetable(situation), options, 1.0)


def greedy_with_stand_bys(table: Timetable, options: SolveOptions, share: float) -> Plan:
    """SGAT, with auxiliary tasks worth `share` of the expected value that they protect."""
    situation = table.situation
    auxiliary = {task.id: (task, step) for task, step in _auxiliary_tasks(table, share)}
    robots = {robot.id: robot for robot in situation.robots}
    while True:
        barred = {
            (robot_id, task.id)
            for task, step in auxiliary.values()
            for robot_id in robots
            if (robot_id, step.task) in situation.barred
        }
        extended = replace(
            situation,
            tasks=(*situation.tasks, *(task for task, _ in auxiliary.values())),
            barred=situation.barred | barred,
        )
        plan = plan_greedily(extended, options, Plan())
        owners = dict(plan.performed())
        # No one should wait at a task that is left out, or whose robot can help itself.
        pointless = [
            task.id
            for task, step in auxiliary.values()
            if step.task not in owners or task.requires in robots[owners[step.task]].capabilities
        ]
        if not any(task_id in owners for task_id in pointless):
            break
        for task_id in pointless:
            del auxiliary[task_id]

    stand_bys = {key: step for key, (_, step) in auxiliary.items()}
    routes = {
        robot_id: tuple(stand_bys.get(step.task, step) for step in route)
        for robot_id, route in plan.routes.items()
    }
    return Plan(routes).fitted_to(situation)


def _auxiliary_tasks(table: Timetable, share: float) -> Iterator[tuple[Task, Step]]:
    """One for each anticipated need, with the stand-by that it becomes.

    It is released when the need could first show, and lasts as long as helping does on average.
    It must start while help can still save the task. The fixed wait is the one that the need
    would cause if both robots went straight there, and its duration as a margin.
    """
    situation = table.situation
    unused_ids = (name for n in count() if (name := f"auxiliary {n}") not in situation.task)
    for index, task in enumerate(situation.tasks):
        for need in (need for need in task.may_need if need.probability > 0):
            shows = situation.now + table.earliest_start(index) + need.known_after
            last_start = task.deadline - (task.duration - need.known_after) - need.duration
            if shows > min(last_start, LARGEST_NUMBER):
                continue
            helper_at = situation.now + table.soonest(index, table.can_help(index, need.capability))
            patience = max(shows - helper_at, need.known_after) + need.duration
            duration = need.probability * need.duration
            deadline = last_start + duration
            yield (
                Task(
                    next(unused_ids),
                    task.position,
                    need.capability,
                    share * need.probability * task.value,
                    duration,
                    deadline if deadline <= LARGEST_NUMBER else math.inf,
                    release=max(shows, 0.0),
                ),
                Step(task.id, Role.STANDBY, patience),
            )
