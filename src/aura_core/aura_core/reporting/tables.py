"""Plain-text tables."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence


def table(header: Sequence[str], rows: Iterable[Sequence[str]], align: str = "") -> str:
    """Columns padded to fit. `align` has `<` or `>` for each column; missing ones go left."""
    lines = [header, *rows]
    widths = [max(len(line[column]) for line in lines) for column in range(len(header))]
    sides = align.ljust(len(header), "<")
    lines.insert(1, ["-" * width for width in widths])
    return "\n".join(
        "  ".join(
            f"{cell:{side}{width}}" for cell, side, width in zip(line, sides, widths, strict=True)
        ).rstrip()
        for line in lines
    )


def seconds(time: float | None) -> str:
    """A time for a table. A dash stands for none."""
    return "-" if time is None or math.isinf(time) else f"{time:.0f} s"


def percent(share: float | None) -> str:
    """A share from 0 to 1 for a table. A dash stands for none."""
    return "-" if share is None else f"{100 * share:.0f}%"


def count(number: int, noun: str) -> str:
    """Such as `1 task` or `3 tasks`."""
    return f"{number} {noun}{'' if number == 1 else 's'}"
