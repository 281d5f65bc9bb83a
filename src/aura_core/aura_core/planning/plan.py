"""Plans, and the interface that every planner has."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from enum import Enum
from typing import Protocol

from aura_core.mission.model import FieldError, check_range
from aura_core.planning.situation import Situation


class Role(Enum):
    """What a robot does at a task."""

    PERFORM = "perform"
    STANDBY = "standby"
    """Wait at an uncertain task until its need is known: the paper's auxiliary task."""


@dataclass(frozen=True)
class Step:
    """One stop of a route. A stand-by waits at the task for at most `patience` seconds."""

    task: str
    role: Role = Role.PERFORM
    patience: float = math.inf


@dataclass(frozen=True)
class Plan:
    """A route for each robot id. A robot that is not named has nothing to do."""

    routes: Mapping[str, tuple[Step, ...]] = field(default_factory=dict)
    gap: float | None = None
    """An exact solver's remaining optimality gap, as a fraction of its own objective."""

    def route(self, robot_id: str) -> tuple[Step, ...]:
        """The robot's steps, in order."""
        return self.routes.get(robot_id, ())

    def performed(self) -> Iterator[tuple[str, str]]:
        """(task id, robot id) for every `perform` step."""
        for robot_id, route in self.routes.items():
            yield from ((step.task, robot_id) for step in route if step.role is Role.PERFORM)

    def fitted_to(self, situation: Situation) -> Plan:
        """This plan made valid in `situation`, which may be later than the one it was made for.

        Engaged tasks come first. Steps go whose task or robot is gone, that the robot may not
        do, that give a task a second owner, or that stand by where the robot cannot help.
        """
        owners = {task_id: robot_id for robot_id, task_id in situation.engaged.items()}
        for robot in situation.robots:
            for step in self.route(robot.id):
                task = situation.task.get(step.task)
                if task and step.role is Role.PERFORM and situation.can(robot, task, task.requires):
                    owners.setdefault(task.id, robot.id)

        routes = {}
        for robot in situation.robots:
            first = [Step(situation.engaged[robot.id])] if robot.id in situation.engaged else []
            steps: dict[str, Step] = {}
            for step in (*first, *self.route(robot.id)):
                owner = owners.get(step.task)
                if step.role is Role.PERFORM:
                    valid = owner == robot.id
                else:
                    valid = owner not in (None, robot.id) and situation.can_stand_by(
                        robot, situation.task[step.task]
                    )
                if valid:
                    steps.setdefault(step.task, step)
            routes[robot.id] = tuple(steps.values())
        return Plan(routes, self.gap)


@dataclass(frozen=True)
class SolveOptions:
    """How hard a planner tries. Each planner reads the fields that apply to it."""

    budget: float = 1.0
    """Seconds for an anytime planner."""
    iterations: int | None = None
    """Stop refining after this many moves, whatever the time, so that a solve can be repeated."""
    seed: int = 0
    samples: int = 50
    """The paper's N_s: outcomes are enumerated up to this many, and sampled beyond."""
    epsilon: float = 1.0
    """The least gain for which a bid is accepted, or a running plan replaced."""
    max_tasks: int | None = None
    """The paper's L_t: the most steps in one route."""

    def __post_init__(self) -> None:
        check_range("budget", self.budget, above=True)
        check_range("samples", self.samples, 1, 100_000)
        check_range("epsilon", self.epsilon, above=True)
        if not 0 <= self.seed < 2**63:
            raise FieldError("seed", f"must be from 0 to 2**63 - 1, not {self.seed}")
        if self.iterations is not None:
            check_range("iterations", self.iterations)
        if self.max_tasks is not None:
            check_range("max_tasks", self.max_tasks, 1)


class Planner(Protocol):
    """A function that plans. `running` is the plan being executed, valid in `situation`."""

    def __call__(self, situation: Situation, options: SolveOptions, running: Plan) -> Plan:
        """Return a route for each robot."""
        ...
