"""A comparison of planners as text and as JSON."""

from __future__ import annotations

from statistics import fmean
from typing import Any

from aura_core.experiments.comparison import Comparison
from aura_core.experiments.trials import Result
from aura_core.reporting.tables import count, percent, table

_FORMAT = 1
_NAMED = 3


def comparison_as_json(comparison: Comparison) -> dict[str, Any]:
    """The object that `aura compare --json` prints."""
    return {
        "format": _FORMAT,
        "mission": comparison.mission.name,
        "runs": comparison.runs,
        "exact": comparison.exact,
        "planners": {
            name: {
                "expected_loss_percent": result.loss_percent,
                "missed_tasks": sum(result.missed.values()),
                "missed": dict(result.missed),
                "solve_seconds": _solve_seconds(result),
                "gap": _gap(result),
            }
            for name, result in comparison.results.items()
        },
        "errors": dict(comparison.errors),
    }


def comparison_as_text(comparison: Comparison) -> str:
    """A table with the least loss first, and a note on the method."""
    ranked = sorted(comparison.results.items(), key=lambda entry: round(entry[1].loss_percent, 6))
    rows = [
        (
            name,
            f"{result.loss_percent:.1f}%",
            f"{sum(result.missed.values()):.2f}",
            f"{_solve_seconds(result):.3f} s",
            "-" if (gap := _gap(result)) is None else f"{gap:.1%}",
            _most_missed(result),
        )
        for name, result in ranked
    ]
    header = ("Planner", "Loss", "Missed tasks", "Solve", "Gap", "Most often missed")
    return f"{table(header, rows, '<>>>>')}\n\n{comparison.mission.name}: {_method(comparison)}"


def _method(comparison: Comparison) -> str:
    outcomes = "every outcome" if comparison.exact else "a sample of the outcomes"
    if comparison.runs is None:
        return f"each first plan, over {outcomes}. --replan adds monitoring and replanning."
    fixed = " The needs that the file fixes were kept." * bool(comparison.mission.simulation.needs)
    more = "" if comparison.exact else " --outcomes takes more."
    return f"{count(comparison.runs, 'run')} each with replanning, over {outcomes}.{more}{fixed}"


def _solve_seconds(result: Result) -> float:
    return fmean([solve.seconds for solve in result.solves] or [0.0])


def _gap(result: Result) -> float | None:
    return max((solve.gap for solve in result.solves if solve.gap is not None), default=None)


def _most_missed(result: Result) -> str:
    missed = sorted(result.missed.items(), key=lambda entry: -entry[1])
    names = [f"{task} {percent(chance)}" for task, chance in missed if chance >= 0.005]
    return ", ".join(names[:_NAMED]) + f", {len(names) - _NAMED} more" * (len(names) > _NAMED)
