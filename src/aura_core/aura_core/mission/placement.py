"""Moves positions that lie just inside a wall onto free ground."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import TYPE_CHECKING

from aura_core.mission.mission import Mission
from aura_core.mission.model import Point, Task

if TYPE_CHECKING:
    from aura_core.mission.maps import OccupancyMap


def placed(mission: Mission, task: Task) -> tuple[Task, str]:
    """The task, on the nearest free cell if it lay just inside a wall, and a warning or ""."""
    if mission.map is None:
        return task, ""
    position, warning = free_position(mission.map, task.position)
    return replace(task, position=position), warning and f"task {task.id!r}: position: {warning}"


def free_position(grid: OccupancyMap, position: Point) -> tuple[Point, str]:
    """Where something given at `position` is put, and a warning if that is not on free ground."""
    cell = grid.cell_at(position)
    if cell == 0:
        return position, ""
    if cell is None:
        return position, f"{_text(position)} is outside the map, where only flying robots can go"
    given = f"{_text(position)} is {'inside a wall' if cell > 0 else 'on unknown ground'}"
    free = grid.nearest_free(position)
    if free is None:
        return position, (
            f"{given}, over {grid.wall_depth:g} m from a free cell, where only flying robots can go"
        )
    metres = math.dist(position, free)
    return free, f"{given}; moved {metres:.2g} m to the nearest free cell, at {_text(free)}"


def _text(point: Point) -> str:
    return f"[{round(point[0], 3):.12g}, {round(point[1], 3):.12g}]"
