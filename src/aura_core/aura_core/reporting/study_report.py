"""A study's results as a table and as CSV."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path

from aura_core.experiments.designs import Design
from aura_core.experiments.summary import Mean, Row, Summary
from aura_core.reporting.csv_files import Cell, write_csv
from aura_core.reporting.tables import count, table

_FIGURES = (
    "loss_percent",
    "loss_over_aura",
    "missed_search",
    "missed_debris",
    "solve_seconds",
    "processor_seconds",
)


def study_as_text(design: Design, summaries: Sequence[Summary]) -> str:
    """A table with a block for each value of the setting, and a note on the method."""
    header = (design.setting.capitalize(), "Planner", "Loss %", "Over aura", "Missed search")
    rows = [
        (
            "all" if entry.setting is None else f"{entry.setting:g}",
            entry.method,
            _with_margin(entry.loss_percent),
            _with_margin(entry.loss_over_aura, "+"),
            f"{entry.missed_search.value:.2f}",
            f"{entry.missed_debris.value:.2f}",
            f"{entry.solve_seconds.value:.3f} s",
            "-" if entry.largest_gap is None else f"{entry.largest_gap:.1%}",
        )
        for entry in summaries
    ]
    text = table((*header, "Missed debris", "Solve", "Largest gap"), rows, "<<>>>>>>")
    limit = f" CTAS had {design.ctas_budget:g} s for each solve."
    return (
        f"{text}\n\nMeans over {count(design.environments, 'environment')}, with 95% intervals."
        + limit * any(name in ("ctas-lr", "ctas-hr") for name in design.methods)
    )


def write_summaries(path: Path, design: Design, summaries: Sequence[Summary]) -> None:
    """A line for each method at each value of the setting, and one for it at `all`."""
    figures = [column for name in _FIGURES for column in (name, f"{name}_margin")]
    header = (design.setting, "planner", "environments", *figures, "mean_gap", "largest_gap")
    lines: list[list[Cell]] = []
    for entry in summaries:
        line: list[Cell] = ["all" if entry.setting is None else entry.setting, entry.method]
        line.append(entry.environments)
        for mean in (getattr(entry, name) for name in _FIGURES):
            line += [mean.value, mean.margin] if mean else [None, None]
        lines.append([*line, entry.mean_gap, entry.largest_gap])
    write_csv(path, header, lines)


def write_trials(path: Path, design: Design, rows: Sequence[Row]) -> None:
    """A line for each method in each environment. Times are sums over its solves."""
    names = "environment planner loss_percent missed_search missed_debris"
    names += " solves solve_seconds processor_seconds largest_gap"
    lines = (
        (
            *(row.setting, row.environment, row.method),
            *(row.loss_percent, row.missed_search, row.missed_debris, len(row.solves)),
            sum(solve.seconds for solve in row.solves),
            sum(solve.processor_seconds for solve in row.solves),
            max((solve.gap for solve in row.solves if solve.gap is not None), default=None),
        )
        for row in rows
    )
    write_csv(path, (design.setting, *names.split()), lines)


def _with_margin(mean: Mean | None, sign: str = "") -> str:
    if mean is None:
        return "-"
    return f"{mean.value:{sign}.2f}" + ("" if mean.margin is None else f" ± {mean.margin:4.2f}")
