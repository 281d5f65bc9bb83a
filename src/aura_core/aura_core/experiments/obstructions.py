"""The paper's resilient scenario: debris that no one expects, at every search task."""

from __future__ import annotations

import math
import random
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace

from aura_core.experiments.scenarios import SEARCH, disaster_relief
from aura_core.mission.mission import Mission
from aura_core.mission.model import check_range
from aura_core.mission.truth import Obstruction

_FLOORS = (0.3, 0.8)
_KNOWN_AFTER = 50.0


@dataclass(frozen=True)
class ObstructedRelief:
    """A mission whose searches all stall on arrival, before it is settled which recover."""

    mission: Mission
    decay: float
    floors: Mapping[str, float]
    """Each search's f_floor: the feasibility at which it recovers, and the chance that it does."""

    def outcome(self, stuck: Iterable[str]) -> Mission:
        """The mission in which those searches need a helper, and the others recover.

        A full stall drains feasibility to f_floor in (1 - f_floor) / beta seconds. It stays there
        for the few seconds that the monitor takes to trust the recovery.
        """
        stuck = set(stuck)
        obstructions = tuple(
            Obstruction(
                task, 0.0, math.inf if task in stuck else round((1 - floor) / self.decay, 3)
            )
            for task, floor in self.floors.items()
        )
        truth = replace(self.mission.simulation, obstructions=obstructions)
        return replace(self.mission, simulation=truth)

    def drawn(self) -> Mission:
        """One outcome, drawn from the mission's seed."""
        draws = random.Random(f"{self.mission.simulation.seed}/stuck")
        return self.outcome(task for task, floor in self.floors.items() if draws.random() >= floor)


def obstructed_relief(
    robots: int = 6,
    tasks: int = 10,
    seed: int = 0,
    *,
    search_robots: int | None = None,
    search_tasks: int | None = None,
    decay: float = 0.01,
) -> ObstructedRelief:
    """`disaster_relief` with needs of probability 0, and time to wait for the monitor's verdict.

    A search's slack is U[1 / decay + 50, 1 / decay + 250]. `decay` is the paper's beta.
    """
    check_range("decay", decay, 1e-9)
    mission = disaster_relief(
        robots,
        tasks,
        seed,
        search_robots=search_robots,
        search_tasks=search_tasks,
        probability=0.0,
        known_after=_KNOWN_AFTER,
    )
    work = tuple(
        replace(task, deadline=round(task.deadline + 1 / decay, 3))
        if task.requires == SEARCH
        else task
        for task in mission.tasks
    )
    draws = random.Random(f"{seed}/floors")
    floors = {t.id: round(draws.uniform(*_FLOORS), 3) for t in work if t.requires == SEARCH}
    name = f"obstructed_relief_{robots}x{tasks}_seed_{seed}"
    return ObstructedRelief(replace(mission, tasks=work, name=name), decay, floors)
