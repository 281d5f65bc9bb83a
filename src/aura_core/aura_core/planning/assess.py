"""Judge a plan by the execution rules, whichever planner made it."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence

import numpy as np

from aura_core.mission.model import check_range
from aura_core.planning.forecast import Forecast, Support, Visit
from aura_core.planning.kernels.bundle import NONE, column
from aura_core.planning.kernels.fleet import Fleet, new_fleet
from aura_core.planning.kernels.problem import Problem, need_keys, pack
from aura_core.planning.kernels.rollout import roll_out, tally
from aura_core.planning.kernels.routes import pack_routes
from aura_core.planning.outcomes import (
    Outcomes,
    Purpose,
    affordable,
    draw_outcomes,
    need_probabilities,
)
from aura_core.planning.plan import Plan, Role, SolveOptions
from aura_core.planning.reasons import explain_unassigned
from aura_core.planning.situation import Situation

# Efforts, in steps of a rollout: about half a second, 10 ms and 2 ms.
_THOROUGH, _BRIEF, _INSTANT = 8_000_000, 160_000, 32_000
_MOST_SAMPLES = 20_000


def assess(situation: Situation, plan: Plan, seed: int = 0, samples: int | None = None) -> Forecast:
    """What the plan is expected to yield, and why it is as it is.

    The figures are exact if enumerating the outcomes is affordable. Otherwise they come from
    `samples` outcomes that no planner has seen: by default, as many as take half a second.
    """
    plan, problem = plan.fitted_to(situation), pack(situation)
    if samples is None:
        limit = affordable(problem, _THOROUGH)
        samples = min(max(limit, 20), _MOST_SAMPLES)
    else:
        check_range("samples", samples, 1)
        limit = affordable(problem, _INSTANT)
    performed = dict(plan.performed())
    probabilities = need_probabilities(problem)
    probabilities[[task_id not in performed for task_id, _ in need_keys(situation)]] = 0
    outcomes = draw_outcomes(probabilities, samples, (seed % 2**64, Purpose.FORECAST), limit)

    fleet = _fleet_for(situation, problem, plan, outcomes)
    chances = np.zeros(len(situation.tasks))
    value = tally(fleet, chances)
    chances = chances.round(12).clip(0, 1)  # A sum of weights can miss 1 by a rounding error.
    values = column(problem.tasks, "value")
    lost = (values * (1 - chances)).sum() / (values.sum() or 1)
    return Forecast(
        routes=_visits(situation, plan, fleet),
        supports=tuple(_supports(situation, fleet)),
        chances=dict(zip(situation.task, chances.tolist(), strict=True)),
        unassigned=explain_unassigned(situation, problem, fleet.routes),
        expected_value=float(value),
        expected_loss_percent=100 * float(lost),
        exact=outcomes.exact,
    )


def expected_values(
    situation: Situation, plans: Sequence[Plan], options: SolveOptions
) -> list[float]:
    """The discounted value of each plan, over the same outcomes."""
    problem = pack(situation)
    outcomes = comparison_outcomes(problem, options)
    fleets = (_fleet_for(situation, problem, p.fitted_to(situation), outcomes) for p in plans)
    return [float(tally(fleet, np.zeros(0))) for fleet in fleets]


def comparison_outcomes(problem: Problem, options: SolveOptions) -> Outcomes:
    """The outcomes over which `expected_values` compares plans: fewer for a short budget."""
    haste = min(options.budget, 1.0) if options.iterations is None else 1.0
    limit = affordable(problem, int(haste * _BRIEF))
    asked = min(options.samples, affordable(problem, int(haste * 3 * _BRIEF)))
    samples, limit = max(min(limit, 1024), asked, 2), max(limit, 16)
    seed = (options.seed, Purpose.COMPARISON)
    return draw_outcomes(need_probabilities(problem), samples, seed, limit)


def _fleet_for(situation: Situation, problem: Problem, plan: Plan, outcomes: Outcomes) -> Fleet:
    fleet = new_fleet(problem, pack_routes(situation, plan), outcomes.real, outcomes.weights)
    for index, robot in enumerate(situation.robots):
        for position, step in enumerate(plan.route(robot.id)):
            if step.role is Role.STANDBY:
                task = fleet.routes.steps[index, position] - len(situation.tasks)
                fleet.patience[index, task] = max(step.patience, 0.0)
    return fleet


def _trace(fleet: Fleet, need: int = NONE) -> None:
    """Roll out the outcome in which only the certain needs, and `need`, are real."""
    real = need_probabilities(fleet.problem) == 1
    if need != NONE:
        real[need] = True
    fleet.real, fleet.tracing = real[None], True
    roll_out(fleet, 0)


def _clock_time(situation: Situation, seconds: float) -> float | None:
    return situation.now + float(seconds) if seconds < math.inf else None


def _visits(situation: Situation, plan: Plan, fleet: Fleet) -> dict[str, tuple[Visit, ...]]:
    _trace(fleet)
    routes = {}
    for index, robot in enumerate(situation.robots):
        visits = []
        for position, step in enumerate(plan.route(robot.id)):
            arrival, finish = fleet.arrivals[index, position], fleet.departures[index, position]
            if step.role is Role.STANDBY:
                arrival = min(arrival, finish)
            elif fleet.finished[fleet.routes.steps[index, position]] == math.inf:
                arrival = finish = math.inf
            times = _clock_time(situation, arrival), _clock_time(situation, finish)
            visits.append(Visit(step.task, step.role, *times))
        routes[robot.id] = tuple(visits)
    return routes


def _supports(situation: Situation, fleet: Fleet) -> Iterator[Support]:
    tasks = column(fleet.problem.needs, "task")
    for row, (task_id, index) in enumerate(need_keys(situation)):
        need = situation.task[task_id].may_need[index]
        if need.probability > 0 and fleet.routes.owner[tasks[row]] != NONE:
            _trace(fleet, row)
            answer = fleet.answers[row]
            found = answer.helper != NONE
            yield Support(
                task_id,
                need.capability,
                need.probability,
                known_at=_clock_time(situation, answer.known_at),
                helper=situation.robots[answer.helper].id if found else None,
                arrival=_clock_time(situation, answer.arrival) if found else None,
                in_time=bool(found and fleet.finished[tasks[row]] < math.inf),
            )
