"""The paper's disaster relief scenario, at any size.

The paper does not give its exact rule for deadlines. This one follows its description.
"""

from __future__ import annotations

import math
import random

from aura_core.mission.mission import Mission
from aura_core.mission.model import FieldError, Need, Point, Robot, Task, check_range
from aura_core.mission.truth import Truth

SEARCH, DEBRIS = "search", "debris"
VALUES = {SEARCH: 400.0, DEBRIS: 100.0}
SIDE = 2000.0
START = (SIDE / 2, SIDE / 2)
SPEED = 5.0
TASK_DURATION = 300.0
CLEARING_DURATION = 50.0
MEAN_TRIP = 200.0
"""About the mean of the seconds between two tasks."""


def disaster_relief(
    robots: int = 8,
    tasks: int = 12,
    seed: int = 0,
    *,
    search_robots: int | None = None,
    search_tasks: int | None = None,
    probability: float | tuple[float, float] = (0.2, 0.5),
    known_after: float = 50.0,
) -> Mission:
    """A random mission in which each search may need debris cleared.

    Unless told otherwise, half of the robots and a third of the tasks are of the search kind.
    `probability` is the need's, or a range from which each task draws its own. It does not
    affect the positions and deadlines that a seed gives. `known_after` is the paper's T.
    """
    search_robots = (robots + 1) // 2 if search_robots is None else search_robots
    search_tasks = round(tasks / 3) if search_tasks is None else search_tasks
    low, high = probability if isinstance(probability, tuple) else (probability, probability)
    check_range("robots", robots, 1)
    check_range("tasks", tasks)
    check_range("search_robots", search_robots, 0, robots)
    check_range("search_tasks", search_tasks, 0, tasks)
    check_range("probability", low, 0, 1)
    check_range("probability", high, 0, 1)
    check_range("known_after", known_after, 0, TASK_DURATION)
    if low > high:
        raise FieldError("probability", f"the range must rise, as in ({high:g}, {low:g})")

    draws = random.Random(seed)
    debris_robots = robots - search_robots
    fleet = [Robot(f"scout_{i + 1}", (SEARCH,), START, SPEED) for i in range(search_robots)]
    fleet += [Robot(f"dozer_{i + 1}", (DEBRIS,), START, SPEED) for i in range(debris_robots)]
    work = []
    for i in range(search_tasks):
        place, slack = _place(draws), draws.uniform(known_after, known_after + 200)
        need = Need(DEBRIS, round(draws.uniform(low, high), 3), known_after, CLEARING_DURATION)
        work.append(_task(f"house_{i + 1}", SEARCH, place, i // max(search_robots, 1), slack, need))
    for i in range(tasks - search_tasks):
        place, slack = _place(draws), draws.uniform(0, 400)
        work.append(_task(f"rubble_{i + 1}", DEBRIS, place, i // max(debris_robots, 1), slack))
    name = f"disaster_relief_{robots}x{tasks}_seed_{seed}"
    return Mission(tuple(fleet), tuple(work), name, simulation=Truth(seed=seed))


def _place(draws: random.Random) -> Point:
    return round(draws.uniform(0, SIDE), 1), round(draws.uniform(0, SIDE), 1)


def _task(task_id: str, kind: str, place: Point, batch: int, slack: float, *needs: Need) -> Task:
    """Each batch holds one task for every robot of the kind, and is due a task and a trip later."""
    earliest = math.dist(START, place) / SPEED + TASK_DURATION
    deadline = math.ceil(10 * (earliest + batch * (TASK_DURATION + MEAN_TRIP) + slack)) / 10
    return Task(task_id, place, kind, VALUES[kind], TASK_DURATION, deadline, may_need=needs)
