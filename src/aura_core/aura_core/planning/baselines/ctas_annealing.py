"""Finds good routes in the CTAS model, which HiGHS is slow to do beyond some 15 tasks."""

from __future__ import annotations

import math
import random
import time
from collections.abc import Iterator
from itertools import chain

import numpy as np

from aura_core.planning.baselines.ctas_model import Model, Routes
from aura_core.planning.baselines.ctas_repair import repair

_HOT, _COLD = 0.5, 0.05
"""Temperatures, as shares of the median reward."""
_MOST_RESCUED = 4
"""How many of the visits that a move crowds out are offered to every other route."""
_MOVES_TO_COOL = 100
"""With time for fewer moves than this for each visit, it starts cooler."""
_SECONDS_PER_VISIT = 4e-6
"""About what each visit adds to the time of a move."""


def anneal(
    model: Model, routes: Routes, seconds: float, seed: int, max_tasks: int | None
) -> tuple[Routes, float]:
    """The cheapest routes that simulated annealing meets in that time, and their cost."""
    draws = random.Random(seed)
    attendants = [np.flatnonzero(visit.robots).tolist() for visit in model.visits]
    reward = float(np.median([visit.reward for visit in model.visits])) or 1.0
    began = time.monotonic()
    best = routes, cost = repair(model, routes)
    moves = seconds / (_SECONDS_PER_VISIT * len(model.visits))
    reward *= min(moves / (_MOVES_TO_COOL * len(model.visits)), 1.0) ** 2
    while (elapsed := time.monotonic() - began) < seconds:
        trial = _moved(model, routes, attendants, draws)
        if trial == routes or not _is_allowed(model, trial, max_tasks):
            continue
        trial, trial_cost = repair(model, trial)
        for visit in sorted(set(chain(*routes)) - set(chain(*trial)))[:_MOST_RESCUED]:
            for other in _insertions(model, trial, visit, attendants[visit]):
                if time.monotonic() - began < seconds and _is_allowed(model, other, max_tasks):
                    other, other_cost = repair(model, other)
                    if other_cost < trial_cost:
                        trial, trial_cost = other, other_cost
        temperature = reward * _HOT * (_COLD / _HOT) ** (elapsed / seconds)
        if trial_cost - cost <= -temperature * math.log(1 - draws.random()):
            routes, cost = trial, trial_cost
            best = (routes, cost) if cost < best[1] else best
    return best


def _moved(
    model: Model, routes: Routes, attendants: list[list[int]], draws: random.Random
) -> Routes:
    """One visit moved, or swapped with another, or two routes' ends exchanged."""
    routes = [list(route) for route in routes]
    visit = draws.randrange(len(model.visits))
    source = next((route for route in routes if visit in route), [visit])
    target, old = routes[draws.choice(attendants[visit])], source.index(visit)
    sooner = _due_sooner(model, target, visit)
    new = draws.choice([sooner, sooner - 1, sooner + 1, draws.randint(0, len(target))])
    new, kind = min(max(new, 0), len(target)), draws.random()
    if kind < 0.4 and new < len(target):
        source[old], target[new] = target[new], visit
    elif kind < 0.6 and source is not target:
        source[old:], target[new:] = target[new:], source[old:]
    else:
        target.insert(new, source.pop(old))
    return routes


def _insertions(model: Model, routes: Routes, visit: int, robots: list[int]) -> Iterator[Routes]:
    """The routes with the visit given to each of the robots in turn."""
    for robot in robots:
        route, place = routes[robot], _due_sooner(model, routes[robot], visit)
        yield [*routes[:robot], [*route[:place], visit, *route[place:]], *routes[robot + 1 :]]


def _due_sooner(model: Model, route: list[int], visit: int) -> int:
    due = model.last_start[model.visits[visit].task]
    return sum(bool(model.last_start[model.visits[other].task] < due) for other in route)


def _is_allowed(model: Model, routes: Routes, max_tasks: int | None) -> bool:
    engaged = (model.primary.get(task) for task in model.table.engaged.tolist())
    return all(
        len(route) <= (max_tasks or math.inf)
        and (first is None or route[:1] == [first])
        and all(model.visits[visit].robots[robot] for visit in route)
        for robot, (route, first) in enumerate(zip(routes, engaged, strict=True))
    )
