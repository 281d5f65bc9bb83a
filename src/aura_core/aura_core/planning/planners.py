"""The planners by name. Each is imported only when it is asked for."""

from __future__ import annotations

from importlib import import_module
from typing import cast

from aura_core.mission.model import MissionError, Need, Robot, Task
from aura_core.planning.plan import Plan, Planner, SolveOptions
from aura_core.planning.situation import Situation

DEFAULT_PLANNER = "aura"

_PLANNERS = {
    "aura": "aura_core.planning.refinement.planner:plan_with_aura",
    "aura-paper": "aura_core.planning.auction:plan_as_published",
    "greedy": "aura_core.planning.greedy:plan_greedily",
}
_DEFAULT_OPTIONS = SolveOptions()
_NO_PLAN = Plan()


def planner_names() -> list[str]:
    """The names that `get_planner` accepts, the default first."""
    return list(_PLANNERS)


def get_planner(name: str) -> Planner:
    """The planner of that name. Raises MissionError if there is none."""
    if name not in _PLANNERS:
        raise MissionError(
            f"there is no planner {name!r}: choose from {', '.join(planner_names())}"
        )
    module, _, function = _PLANNERS[name].partition(":")
    return cast(Planner, getattr(import_module(module), function))


def solve(
    situation: Situation,
    planner: str = DEFAULT_PLANNER,
    options: SolveOptions = _DEFAULT_OPTIONS,
    running: Plan = _NO_PLAN,
) -> Plan:
    """Plan from `situation`. `running` is the plan being executed, which may be out of date."""
    plan = get_planner(planner)(situation, options, running.fitted_to(situation))
    return plan.fitted_to(situation)


def warm_up(name: str) -> None:
    """Compile or load all that the planner and `assess` use, so that no solve has to."""
    from aura_core.planning.assess import assess  # Naming the planners must not load numba.

    need = Need("debris", probability=0.5, known_after=1, duration=1)
    situation = Situation(
        robots=(Robot("a", ("search",), (0, 0), 1), Robot("b", ("debris",), (0, 0), 1)),
        tasks=(
            Task("house", (9, 0), "search", 400, duration=2, deadline=13, may_need=(need,)),
            Task("too_far", (99, 0), "debris", 100, duration=2, deadline=13),
        ),
    )
    assess(situation, solve(situation, name, SolveOptions(iterations=20)))
