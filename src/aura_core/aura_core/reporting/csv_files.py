"""CSV that a spreadsheet opens safely."""

from __future__ import annotations

import csv
import io
from collections.abc import Iterable, Sequence
from pathlib import Path

from aura_core.reporting.output import write_text

Cell = str | float | None


def write_csv(path: Path, header: Sequence[str], rows: Iterable[Sequence[Cell]]) -> None:
    """Numbers stay numbers and None is empty. Text that looks like a formula gets a leading '."""
    text = io.StringIO()
    csv.writer(text).writerows([_cell(cell) for cell in row] for row in (header, *rows))
    write_text(path, text.getvalue())


def _cell(cell: Cell) -> str:
    if isinstance(cell, str):
        risky = cell.startswith(("\t", "\r", "\n")) or cell.lstrip().startswith(tuple("=+-@"))
        return f"'{cell}" if risky else cell
    if cell is None:
        return ""
    return str(cell) if isinstance(cell, int) else f"{round(cell, 9) + 0.0:.8g}"
