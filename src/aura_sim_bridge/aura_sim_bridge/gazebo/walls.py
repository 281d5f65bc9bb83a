"""A map's wall cells as few rectangles, since Gazebo pays for every shape."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray


class Block(NamedTuple):
    """A rectangle of cells, by its lowest row and column."""

    row: int
    column: int
    rows: int
    columns: int


def wall_blocks(walls: NDArray[np.bool_]) -> list[Block]:
    """Rectangles that cover exactly the true cells. They may overlap, which takes fewer."""
    uncovered, blocks = walls.copy(), []
    for row in range(len(walls)):
        while uncovered[row].any():
            column = int(uncovered[row].argmax())
            tall = _grow(walls.T, column, row)
            candidates = (_grow(walls, row, column), Block(*(tall[i] for i in (1, 0, 3, 2))))
            block = max(candidates, key=lambda each: int(_cells(uncovered, each).sum()))
            _cells(uncovered, block)[:] = False
            blocks.append(block)
    return blocks


def _grow(walls: NDArray[np.bool_], row: int, column: int) -> Block:
    """The cell's whole run in its row, then as many rows of that as there are."""
    left, right = column - _run(walls[row, :column][::-1]), column + _run(walls[row, column:])
    low, high = row, row + 1
    while low > 0 and walls[low - 1, left:right].all():
        low -= 1
    while high < len(walls) and walls[high, left:right].all():
        high += 1
    return Block(low, left, high - low, right - left)


def _run(cells: NDArray[np.bool_]) -> int:
    return len(cells) if cells.all() else int(cells.argmin())


def _cells(grid: NDArray[np.bool_], block: Block) -> NDArray[np.bool_]:
    return grid[block.row : block.row + block.rows, block.column : block.column + block.columns]
