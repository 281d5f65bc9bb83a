"""What both pictures stand on: the extent, the walls and the colours of a mission."""

from __future__ import annotations

import math
from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

from aura_core.mission.maps import UNKNOWN, WALL, OccupancyMap
from aura_core.mission.model import Point, Robot, Task
from aura_core.reporting import palette

Bounds = tuple[float, float, float, float]
"""Left, bottom, right and top, in metres."""

SHADES = (palette.GROUND, palette.UNKNOWN_GROUND, palette.WALL)
"""The colour of each value in `shades`."""

_MOST_PIXELS = 1600


def bounds(points: Iterable[Point], ground: OccupancyMap | None) -> Bounds:
    """A box round the points and the map, at least a metre wide and never a thin strip."""
    corners = [*points, *(ground.bounds() if ground else ())] or [(0.0, 0.0)]
    low, high = np.min(corners, axis=0), np.max(corners, axis=0)
    centre, size = (low + high) / 2, high - low
    half = np.maximum(size, max(size.max() / 4, 1.0, 1e-6 * np.abs(centre).max())) / 2
    left, bottom, right, top = map(float, (*(centre - half), *(centre + half)))
    return left, bottom, right, top


def shades(ground: OccupancyMap) -> tuple[NDArray[np.uint8], float]:
    """The map as indices into SHADES, bottom row first, and the metres of one pixel.

    A large map is made coarser in a way that keeps every wall, however thin.
    """
    pixels = (ground.cells == UNKNOWN).astype(np.uint8)
    pixels[ground.cells == WALL] = 2
    step = math.ceil(max(pixels.shape) / _MOST_PIXELS)
    for axis in (0, 1):
        pixels = np.maximum.reduceat(pixels, np.arange(0, pixels.shape[axis], step), axis)
    return pixels, ground.resolution * step


def colours(robots: Iterable[Robot], tasks: Iterable[Task]) -> dict[str, str]:
    """A colour for each capability, the same as in RViz."""
    names = [name for robot in robots for name in robot.capabilities]
    for task in tasks:
        names += [task.requires, *(need.capability for need in task.may_need)]
    return palette.capability_colours(names)
