"""The paper's three studies as data. Environment n is always the mission of seed n."""

from __future__ import annotations

from dataclasses import dataclass, replace

from aura_core.experiments.methods import ABLATIONS, REACTIVE
from aura_core.mission.model import check_range

_PLANNERS = ("aura", "aura-paper", "ctas-hr", "sgat", "ctas-lr", "robust-cbba", "greedy")


@dataclass(frozen=True)
class Design:
    """Every method meets every environment at every value of the study's one setting."""

    study: str
    setting: str
    """What `values` are."""
    values: tuple[float, ...]
    environments: int
    methods: tuple[str, ...]
    budget: float
    """Seconds for one solve of any anytime planner but CTAS."""
    ctas_budget: float
    iterations: int | None = None
    outcomes: int | None = None
    """Closed-loop runs in each environment. None judges the first plan, with no replanning."""

    def __post_init__(self) -> None:
        check_range("environments", self.environments, 1, 100_000)
        check_range("budget", self.budget, above=True)
        check_range("ctas_budget", self.ctas_budget, above=True)
        if self.outcomes is not None:
            check_range("outcomes", self.outcomes, 1, 100_000)

    def ablated(self) -> Design:
        """The study of `aura` against itself with one part missing."""
        return replace(self, methods=("aura", *ABLATIONS, *([REACTIVE] if self.outcomes else [])))


FULL = {
    "robust": Design("robust", "probability", (0.1, 0.3, 0.5, 0.7, 0.9), 50, _PLANNERS, 1.0, 10.0),
    "resilient": Design(
        "resilient", "decay", (0.01, 0.004), 40, (*_PLANNERS, REACTIVE), 1.0, 10.0, outcomes=2
    ),
    "scalability": Design(
        "scalability",
        "tasks",
        (10, 15, 20, 25, 30),
        10,
        tuple(name for name in _PLANNERS if name != "ctas-lr"),
        1.0,
        10.0,
    ),
}

QUICK = {
    "robust": replace(FULL["robust"], values=(0.2, 0.5, 0.8), environments=10, ctas_budget=1.0),
    "resilient": replace(FULL["resilient"], environments=3, ctas_budget=0.5, outcomes=1),
    "scalability": replace(
        FULL["scalability"], values=(10, 15, 20), environments=4, ctas_budget=2.0
    ),
}
