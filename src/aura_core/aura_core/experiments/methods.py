"""The ways of running a mission that studies and comparisons set side by side."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any, cast

from aura_core.planning.plan import Planner, SolveOptions
from aura_core.planning.planners import get_planner

REACTIVE = "aura-reactive"
"""`aura`, replanning only once the monitor has confirmed a need."""

ABLATIONS = {
    "aura-no-coupling": "coupling",
    "aura-no-stand-bys": "stand_bys",
    "aura-no-refinement": "refinement",
}
"""`aura` with one part turned off, and the name of that part's switch."""


@dataclass(frozen=True)
class Method:
    """A planner's name, `REACTIVE` or one of `ABLATIONS`, and how hard it tries."""

    label: str
    options: SolveOptions

    @property
    def planner(self) -> str:
        """The name of the planner."""
        return "aura" if self.label == REACTIVE or self.label in ABLATIONS else self.label

    @property
    def proactive(self) -> bool:
        """Whether a stall is planned for before it confirms a need."""
        return self.label != REACTIVE

    def planner_function(self) -> Planner:
        """The planner itself. Raises MissionError if there is none."""
        planner = get_planner(self.planner)
        if self.label in ABLATIONS:
            return cast(Planner, replace(cast(Any, planner), **{ABLATIONS[self.label]: False}))
        return planner


def parse_names(text: str) -> tuple[str, ...]:
    """The distinct names in a list such as `aura,sgat`."""
    return tuple(dict.fromkeys(name.strip() for name in text.split(",")))
