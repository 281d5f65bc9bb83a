"""Values over time, kept short. A series is a list of rows, each of which starts with its time."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

Row = Sequence[Any]


def steps(rows: Iterable[Row]) -> list[Row]:
    """A series whose values hold until the next row: only the rows that change something."""
    kept: list[Row] = []
    for time, *values in rows:
        time = max(round(time, 3), kept[-1][0] if kept else 0)
        if kept and kept[-1][0] == time:
            kept.pop()
        if not kept or list(kept[-1][1:]) != values:
            kept.append((time, *values))
    return kept


def curve(rows: Sequence[Row], tolerance: float) -> list[Row]:
    """A series to interpolate linearly: only the rows needed to stay within `tolerance`.

    This is Ramer, Douglas and Peucker's method, with the error taken at equal times.
    """
    if not rows:
        return []
    table = np.array(rows, dtype=float)
    times, values = table[:, :1], table[:, 1:]
    kept, spans = {0, len(table) - 1}, [(0, len(table) - 1)]
    while spans:
        first, last = spans.pop()
        if last - first < 2:
            continue
        share = (times[first + 1 : last] - times[first]) / (times[last, 0] - times[first, 0] or 1)
        line = values[first] + share * (values[last] - values[first])
        errors = np.abs(values[first + 1 : last] - line).max(axis=1)
        if errors.max() > tolerance:
            worst = first + 1 + int(errors.argmax())
            kept.add(worst)
            spans += [(first, worst), (worst, last)]
    return list(table[sorted(kept)].round(3).tolist())
