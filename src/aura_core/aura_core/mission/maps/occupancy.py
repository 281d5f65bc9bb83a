"""A grid of free cells and walls, and where it lies in the world."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from aura_core.mission.model import LARGEST_NUMBER, FieldError, Point, check_range

FREE, WALL, UNKNOWN = 0, 100, -1


@dataclass(frozen=True, eq=False)
class OccupancyMap:
    """`cells[row, column]` is FREE, WALL or UNKNOWN. Row 0 is at the bottom, as in ROS.

    A cell is `resolution` metres wide. `origin` is the (x, y, yaw) of the grid's bottom-left
    corner. Robots on the ground keep to free cells.
    """

    cells: NDArray[np.int8]
    resolution: float
    origin: tuple[float, float, float] = (0.0, 0.0, 0.0)

    def __post_init__(self) -> None:
        cells = np.array(self.cells, np.int8, order="C")
        if cells.ndim != 2 or not cells.size:
            raise FieldError("cells", "must have at least one row and one column")
        cells.flags.writeable = False
        object.__setattr__(self, "cells", cells)
        check_range("resolution", self.resolution, 1e-6, 1e6)
        for number in self.origin:
            check_range("origin", number, -LARGEST_NUMBER)

    @property
    def wall_depth(self) -> float:
        """How many metres from free ground a position still counts as just inside a wall."""
        return max(1.0, 3 * self.resolution)

    def to_world(self, column: float, row: float) -> Point:
        """Where a grid point lies. Whole numbers are cells' corners; add 0.5 for a centre."""
        x, y, yaw = self.origin
        cos, sin = math.cos(yaw) * self.resolution, math.sin(yaw) * self.resolution
        return x + cos * column - sin * row, y + sin * column + cos * row

    def to_grid(self, point: Point) -> tuple[float, float]:
        """The (column, row) of a point, with fractions: the inverse of `to_world`."""
        x, y, yaw = self.origin
        east, north = (point[0] - x) / self.resolution, (point[1] - y) / self.resolution
        cos, sin = math.cos(yaw), math.sin(yaw)
        return cos * east + sin * north, cos * north - sin * east

    def bounds(self) -> tuple[Point, Point]:
        """The lowest (x, y) and the highest (x, y) that the map covers."""
        rows, columns = self.cells.shape
        xs, ys = zip(*(self.to_world(c, r) for c in (0, columns) for r in (0, rows)), strict=True)
        return (min(xs), min(ys)), (max(xs), max(ys))

    def cell_at(self, point: Point) -> int | None:
        """What the cell under a point holds. None outside the map."""
        column, row = self.to_grid(point)
        rows, columns = self.cells.shape
        inside = 0 <= column < columns and 0 <= row < rows
        return int(self.cells[int(row), int(column)]) if inside else None

    def nearest_free(self, point: Point) -> Point | None:
        """The centre of the nearest free cell, if one is within `wall_depth` of the point."""
        column, row = self.to_grid(point)
        reach = self.wall_depth / self.resolution + 0.5
        left, bottom = max(int(column - reach), 0), max(int(row - reach), 0)
        right, top = max(int(column + reach) + 1, 0), max(int(row + reach) + 1, 0)
        rows, columns = np.nonzero(self.cells[bottom:top, left:right] == FREE)
        xs, ys = columns + left + 0.5, rows + bottom + 0.5
        distances = np.hypot(xs - column, ys - row)
        if distances.min(initial=math.inf) > reach:
            return None
        nearest = distances.argmin()
        return self.to_world(float(xs[nearest]), float(ys[nearest]))
