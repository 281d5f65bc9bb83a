"""Judge a plan by the execution rules, whichever planner made it."""

from __future__ import annotations

import random
from collections.abc import Sequence

from aura_core.planning.forecast import Forecast, Visit
from aura_core.planning.plan import Plan, SolveOptions
from aura_core.planning.rollout import roll_out
from aura_core.planning.situation import Situation


def assess(situation: Situation, plan: Plan, seed: int = 0, samples: int | None = None) -> Forecast:
    """What the plan is expected to yield, and why it is as it is."""
    plan = plan.fitted_to(situation)
    count, draws = samples or 50, random.Random(seed)
    chances, value = dict.fromkeys(situation.task, 0.0), 0.0
    for _ in range(count):
        real = {
            (task.id, i)
            for task in situation.tasks
            for i, need in enumerate(task.may_need)
            if draws.random() < need.probability
        }
        for task_id, at in roll_out(situation, plan, real).finished.items():
            chances[task_id] += 1 / count
            value += situation.worth(situation.task[task_id], at) / count
    calm = roll_out(situation, plan, set())
    routes = {
        r: tuple(
            Visit(s.task, s.role, calm.arrivals.get((r, s.task)), calm.departures.get((r, s.task)))
            for s in route
        )
        for r, route in plan.routes.items()
    }
    total = sum(task.value for task in situation.tasks)
    lost = sum(task.value * (1 - chances[task.id]) for task in situation.tasks)
    taken = dict(plan.performed())
    unassigned = {t: "left out" for t in situation.task if t not in taken}
    return Forecast(routes, (), chances, unassigned, value, 100 * lost / (total or 1), False)


def expected_values(
    situation: Situation, plans: Sequence[Plan], options: SolveOptions
) -> list[float]:
    """The discounted value of each plan, over the same outcomes."""
    return [assess(situation, plan, options.seed, options.samples).expected_value for plan in plans]
