"""What CTAS optimises: visits that robots attend, and the cost of a set of routes.

A task has one start time, shared by all who attend. Its primary robot is there from the start,
and a supporter from the moment that its need shows. The cost is

    -sum(value * done) + C_q * sum(start * done) + sum(C_h * h)

where h = min(1, P / (1 - alpha)) * (done - supported) is the conditional value at risk of a
Bernoulli need. A supported task must meet its deadline even if its supporters have to work.
"""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from aura_core.planning.baselines.timetable import Timetable
from aura_core.planning.kernels.bundle import Flags
from aura_core.planning.plan import Plan, Role, Step

ALPHA = 0.001
_START_WEIGHT = 1e-4
"""C_q as a share of the least value: 0.01 a second in the paper's scenario."""
_GREATEST_RISK = 0.95
"""The share of a task's value that its risks may cost, so that doing it always pays."""

Routes = list[list[int]]
"""Each robot's visits, by index."""


@dataclass(frozen=True)
class Visit:
    """Performing `task`, or supporting one of its needs."""

    task: int
    role: Role
    robots: Flags  # Those that may attend.
    offset: float  # From the task's start until the robot must be there.
    stay: float  # From then until it leaves, on average.
    delay: float  # By how much a supporter's work would put off the task's finish.
    reward: float  # What attending takes off the cost.


class Model:
    """The visits that can be in time. `risk_share` is C_h as a share of each task's value."""

    def __init__(self, table: Timetable, risk_share: float) -> None:
        self.table = table
        self.visits: list[Visit] = []
        self.primary: dict[int, int] = {}
        """For each task that can be done, the visit that performs it."""
        self.supports: dict[int, list[int]] = {}
        self.earliest = np.array([table.earliest_start(t) for t in range(len(table.value))])
        self.last_start = table.latest - table.duration
        for task in np.flatnonzero(self.earliest <= self.last_start).tolist():
            if table.value[task] > 0 or task in table.engaged:
                self._add_task(task, risk_share)

        tasks = list(self.primary)
        self.horizon = self._horizon(tasks)
        """No start needs to be later than this."""
        least = min((value for value in table.value[tasks] if value > 0), default=1.0)
        # On a long mission a late start must not cost more than the task is worth.
        latest = float(np.minimum(self.last_start[tasks], self.horizon).max(initial=1.0))
        thinnest = min((r for t in tasks if (r := self.visits[self.primary[t]].reward)), default=1)
        self.start_weight = float(min(_START_WEIGHT * least, thinnest / (1.1 * latest)))

    def _add_task(self, task: int, risk_share: float) -> None:
        table, value = self.table, float(self.table.value[task])
        needs = [need for need in table.situation.tasks[task].may_need if need.probability > 0]
        needs.sort(key=lambda need: need.known_after)
        risks = [risk_share * min(1.0, need.probability / (1 - ALPHA)) for need in needs]
        scale = value * min(1.0, _GREATEST_RISK / (sum(risks) or 1.0))
        self.primary[task], self.supports[task] = len(self.visits), []
        robots, duration = table.can_perform[:, task], float(table.duration[task])
        reward = value - scale * sum(risks)
        self.visits.append(Visit(task, Role.PERFORM, robots, 0.0, duration, 0.0, reward))
        for need, risk in zip(needs, risks, strict=True):
            helpers = table.can_help(task, need.capability)
            start = max(table.soonest(task, helpers) - need.known_after, self.earliest[task])
            if start + need.duration <= self.last_start[task]:
                self.supports[task].append(len(self.visits))
                times = need.known_after, need.probability * need.duration, need.duration
                self.visits.append(Visit(task, Role.STANDBY, helpers, *times, scale * risk))

    def _horizon(self, tasks: list[int]) -> float:
        table = self.table
        trips = table.arrival - table.free_at.clip(max=table.latest.max(initial=0))[:, None]
        # No trip is longer than going back to the robot's origin and out again.
        trip = 2 * trips[:, tasks].max(initial=0, where=trips[:, tasks] < math.inf)
        first = table.free_at.max(initial=0, where=table.free_at < math.inf)
        work = sum(visit.offset + visit.stay + trip for visit in self.visits)
        return float(max(first, self.earliest[tasks].max(initial=0)) + work)

    def least_conceivable_cost(self) -> float:
        """A bound that holds for any routes: every visit attended, and every start its soonest."""
        starts = float(self.earliest[list(self.primary)].sum())
        return self.start_weight * starts - sum(visit.reward for visit in self.visits)

    def plan_of(self, routes: Routes) -> Plan:
        """The plan in which a supporter stands by."""
        situation = self.table.situation
        steps = [Step(situation.tasks[visit.task].id, visit.role) for visit in self.visits]
        pairs = zip(situation.robots, routes, strict=True)
        plan = Plan({robot.id: tuple(steps[visit] for visit in route) for robot, route in pairs})
        return plan.fitted_to(situation)

    def routes_of(self, plan: Plan) -> Routes:
        """The visits that a fitted plan's steps stand for, as far as the model has them."""
        situation = self.table.situation
        number = {task.id: index for index, task in enumerate(situation.tasks)}
        routes: Routes = [[] for _ in situation.robots]
        taken = set()
        for robot, entry in enumerate(situation.robots):
            for step in plan.route(entry.id):
                task = number[step.task]
                if task not in self.primary:
                    continue
                visits = [self.primary[task]] if step.role is Role.PERFORM else self.supports[task]
                for visit in visits:
                    if visit not in taken and self.visits[visit].robots[robot]:
                        taken.add(visit)
                        routes[robot].append(visit)
        return routes
