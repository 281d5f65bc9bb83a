"""Means over environments, with 95% intervals."""

from __future__ import annotations

import math
import statistics
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

from scipy.special import stdtrit

from aura_core.experiments.trials import SolveRecord

REFERENCE = "aura"


@dataclass(frozen=True)
class Row:
    """One method in one environment, at one value of the study's setting."""

    setting: float
    environment: int
    method: str
    loss_percent: float
    missed_search: float
    missed_debris: float
    solves: tuple[SolveRecord, ...]


@dataclass(frozen=True)
class Mean:
    """A mean, and half the width of Student's 95% interval. That is None for a single value."""

    value: float
    margin: float | None

    @classmethod
    def of(cls, values: Sequence[float]) -> Mean:
        """Of one or more independent values."""
        count = len(values)
        if count < 2:
            return cls(values[0], None)
        error = statistics.stdev(values) / math.sqrt(count)
        return cls(statistics.fmean(values), float(stdtrit(count - 1, 0.975)) * error)


@dataclass(frozen=True)
class Summary:
    """One method over all environments, at one value of the setting, or at all if that is None."""

    setting: float | None
    method: str
    environments: int
    loss_percent: Mean
    loss_over_aura: Mean | None
    """In points, paired by environment, which makes its interval the one to compare methods by."""
    missed_search: Mean
    missed_debris: Mean
    solve_seconds: Mean
    processor_seconds: Mean
    mean_gap: float | None
    largest_gap: float | None


def summarise(rows: Sequence[Row]) -> list[Summary]:
    """One summary for each setting and method, and then one for each method over all settings."""
    settings: list[float | None] = list(dict.fromkeys(row.setting for row in rows))
    if len(settings) > 1:
        settings.append(None)
    reference = {(r.setting, r.environment): r.loss_percent for r in rows if r.method == REFERENCE}
    return [
        _summary(setting, chosen, reference)
        for setting in settings
        for method in dict.fromkeys(row.method for row in rows)
        if (chosen := [r for r in rows if r.method == method and setting in (None, r.setting)])
    ]


def _summary(
    setting: float | None, rows: list[Row], reference: dict[tuple[float, int], float]
) -> Summary:
    def mean(values: Sequence[float]) -> Mean:
        """One environment's rows are not independent, so they count as one value."""
        groups = defaultdict(list)
        for row, value in zip(rows, values, strict=True):
            groups[row.environment].append(value)
        return Mean.of([statistics.fmean(group) for group in groups.values()])

    def each_solve(name: str) -> Mean:
        return mean([statistics.fmean([getattr(s, name) for s in r.solves] or [0]) for r in rows])

    paired = reference and rows[0].method != REFERENCE
    excess = [r.loss_percent - reference[r.setting, r.environment] for r in rows if paired]
    gaps = [solve.gap for row in rows for solve in row.solves if solve.gap is not None]
    return Summary(
        setting,
        rows[0].method,
        len({row.environment for row in rows}),
        mean([row.loss_percent for row in rows]),
        mean(excess) if paired else None,
        mean([row.missed_search for row in rows]),
        mean([row.missed_debris for row in rows]),
        each_solve("seconds"),
        each_solve("processor_seconds"),
        statistics.fmean(gaps) if gaps else None,
        max(gaps, default=None),
    )
