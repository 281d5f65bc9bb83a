"""The visibility graph of a floor's corners, and the shortest ways over it to each goal."""

from __future__ import annotations

import math
import threading
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from itertools import groupby

import numpy as np
from scipy.sparse import csr_matrix
from scipy.sparse.csgraph import dijkstra

from aura_core.mission.maps.compiler import view
from aura_core.mission.maps.floor import (
    GOAL_REACH,
    START_REACH,
    WALL_REACH,
    Floats,
    Floor,
    Indices,
    X,
    Y,
    build_floor,
)
from aura_core.mission.maps.occupancy import OccupancyMap
from aura_core.mission.maps.sight import sweep
from aura_core.mission.maps.ways import ARRIVED, OPEN_POINT, Fields, choose, step_out, turns
from aura_core.mission.model import Point

MOST_LINES = 1_500_000
"""A graph that would have more lines than this is thinned, by the narrowest cone that will do."""
CONES = (0.0, 0.02, 0.05, 0.1, 0.2)
SHELF_BYTES = 200_000_000
SHELF_SLOTS = 512
"""Fields are kept up to both of these bounds, or for as many goals as are asked for at once."""


@dataclass(eq=False)
class Shelf:
    """The fields of some goals. A slot is written once, so that readers need no lock."""

    fields: Fields
    slots: dict[Point, int] = field(default_factory=dict)  # The least recently used comes first.


class Roadmap:
    """All that is known of the ways of robots of one radius. Threads may share it."""

    def __init__(self, grid: OccupancyMap, radius: float) -> None:
        self.floor = build_floor(grid, radius)
        self._corners = np.asarray(self.floor.corners)
        self.cone = _narrowest_cone(self.floor)
        self._graph = _link(self.floor, self.cone)
        self._shelf = self._new_shelf(0)
        self._lock = threading.Lock()
        self._look = lru_cache(64)(self._look_around)

    def prepare(self, goals: Sequence[Point]) -> tuple[Shelf, list[int]]:
        """A shelf that holds the goals' fields, and their slots on it."""
        with self._lock:
            slots = self._shelf.slots
            missing = [goal for goal in dict.fromkeys(goals) if goal not in slots]
            for goal in filter(slots.__contains__, goals):
                slots[goal] = slots.pop(goal)
            if len(slots) + len(missing) > len(self._shelf.fields.ends):
                self._make_room(len(set(goals)), len(missing))
            shelf = self._shelf
            for goal in missing:
                self._spread(goal, shelf.fields, len(shelf.slots))
                shelf.slots[goal] = len(shelf.slots)
            return shelf, [shelf.slots[goal] for goal in goals]

    def distances(self, starts: Sequence[Point], goals: Sequence[Point]) -> Floats:
        """Metres, as [goal, start]."""
        shelf, slots = self.prepare(goals)
        metres = np.full((len(goals), len(starts)), math.inf)
        for index, start in enumerate(starts):
            if sight := self._look(start):
                metres[:, index] = [choose(self.floor, shelf.fields, s, *sight)[0] for s in slots]
            metres[[goal == start for goal in goals], index] = 0.0
        return metres

    def way(self, start: Point, goal: Point) -> tuple[float, tuple[Point, ...]]:
        """A way's length and its points."""
        if start == goal:
            return 0.0, (start, goal)
        if sight := self._look(start):
            shelf, (slot,) = self.prepare([goal])
            metres, first = choose(self.floor, shelf.fields, slot, *sight)
            if metres < math.inf:
                points = turns(self.floor, shelf.fields, slot, sight[0], first)
                between = [(float(x), float(y)) for (x, y), _ in groupby(points)][1:-1]
                return float(metres), (start, *between, goal)
        return math.inf, ()

    def _look_around(self, point: Point, goal: bool = False) -> tuple[Floats, Indices, int] | None:
        """A point's way to open ground, and the corners in sight from there."""
        frame, out = self.floor.frame, view(np.empty(6))
        reaches = (0.0, frame[GOAL_REACH]) if goal else (frame[WALL_REACH], frame[START_REACH])
        if not step_out(self.floor, float(point[0]), float(point[1]), *reaches, out):
            return None
        seen = np.empty(len(self._corners), np.int32)
        count = sweep(self.floor, out[OPEN_POINT], out[OPEN_POINT + 1], 0.0, 0.0, view(seen))
        return out, view(seen[:count].copy()), count

    def _spread(self, goal: Point, fields: Fields, slot: int) -> None:
        """Run Dijkstra's algorithm from the goal, which stands in the graph's last row."""
        ends, remaining, onward = map(np.asarray, fields)
        ends[slot] = math.nan
        if not (sight := self._look_around(goal, goal=True)):
            return
        ends[slot], seen = sight[0], np.asarray(sight[1])
        lengths, targets, offsets = self._graph
        offsets[-1] = end = offsets[-2] + len(seen)
        targets[offsets[-2] : end] = seen
        steps = self._corners[seen, :2] - ends[slot, OPEN_POINT:]
        lengths[offsets[-2] : end] = np.hypot(*steps.T)
        last = len(self._corners)
        graph = csr_matrix((lengths[:end], targets[:end], offsets), shape=(last + 1, last + 1))
        found, before = dijkstra(graph, indices=last, return_predecessors=True)
        remaining[slot], onward[slot] = found[:-1], np.where(before == last, ARRIVED, before)[:-1]

    def _new_shelf(self, least: int) -> Shelf:
        corners = len(self._corners)
        size = max(min(SHELF_BYTES // (12 * corners + 1), SHELF_SLOTS), least, 2)
        remaining, onward = np.empty((size, corners)), np.empty((size, corners), np.int32)
        return Shelf(Fields(*map(view, (np.empty((size, 6)), remaining, onward))))

    def _make_room(self, wanted: int, missing: int) -> None:
        """Move the latest fields to a new shelf. The old one lasts while a solve still reads it."""
        old, new = self._shelf, self._new_shelf(wanted + wanted // 3 + 1)
        keep = max(len(new.fields.ends) * 3 // 4, wanted) - missing
        for slot, goal in enumerate(list(old.slots)[max(len(old.slots) - keep, 0) :]):
            new.slots[goal] = slot
            for source, target in zip(old.fields, new.fields, strict=True):
                np.asarray(target)[slot] = np.asarray(source)[old.slots[goal]]
        self._shelf = new


def _lines(floor: Floor, corners: Floats, cone: float) -> list[Indices]:
    """For each of the corners, the higher ones that a shortest path could join it to."""
    seen = np.empty(len(floor.corners), np.int32)
    room = view(seen)
    return [seen[: sweep(floor, *corner, cone, room)].copy() for corner in corners.tolist()]


def _narrowest_cone(floor: Floor) -> float:
    corners = np.asarray(floor.corners)
    step = len(corners) // 300 + 1
    for cone in CONES:
        if step * sum(map(len, _lines(floor, corners[::step], cone))) <= MOST_LINES:
            break
    return cone


def _link(floor: Floor, cone: float) -> tuple[Floats, Indices, Indices]:
    """The graph's compressed rows, with room for one more that reaches every corner."""
    corners = np.asarray(floor.corners)
    size, lines = len(corners), _lines(floor, corners, cone)
    lower = np.repeat(np.arange(size, dtype=np.int32), [len(line) for line in lines])
    upper = np.concatenate([np.empty(0, np.int32), *lines])
    lengths = np.hypot(*(corners[upper, axis] - corners[lower, axis] for axis in (X, Y)))
    graph = csr_matrix((lengths, (lower, upper)), shape=(size + 1, size + 1))
    graph += graph.T
    return np.pad(graph.data, (0, size)), np.pad(graph.indices, (0, size)), graph.indptr
