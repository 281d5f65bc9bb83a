"""Small maps, and a brute-force reference that shares no code with the path search."""

import math
from itertools import pairwise

import numpy as np
from scipy.sparse.csgraph import shortest_path

from aura_core.mission.maps import FREE, UNKNOWN, WALL, OccupancyMap
from aura_core.mission.model import Robot


def drawn(*rows, resolution=1.0):
    """A map from its picture: # is a wall and ? is unknown."""
    kinds = {"#": WALL, "?": UNKNOWN, ".": FREE}
    return OccupancyMap(np.array([[kinds[c] for c in row] for row in rows[::-1]]), resolution)


def rover(radius=0.0):
    return Robot("rover", ("work",), (0, 0), 1, radius)


def random_map(seed, resolution=None):
    """Boxes, a diagonal wall one cell thick, and specks, at any place and angle."""
    draws = np.random.default_rng(seed)
    cells = np.zeros((20, 26), np.int8)
    for row, column, height, width in draws.integers(1, (19, 25, 9, 6), (draws.integers(2, 7), 4)):
        cells[row : row + height, column : column + width] = draws.choice([WALL, UNKNOWN])
    row, column = draws.integers(0, 12, 2)
    cells[row + np.arange(8), column + np.arange(8)[:: draws.choice([1, -1])]] = WALL
    cells[draws.random(cells.shape) < draws.choice([0, 0.01, 0.1])] = WALL
    if resolution:
        return OccupancyMap(cells, resolution)
    origin = (draws.uniform(-500, 500), draws.uniform(-500, 500), draws.uniform(-4, 4))
    return OccupancyMap(cells, draws.choice([0.05, 1.0]), origin if seed % 2 else (0, 0, 0))


def points_in(grid, allowed, count, seed):
    """Points of the world in allowed cells. Half are centres, so that lines graze corners."""
    draws = np.random.default_rng(seed)
    offsets = np.where(np.arange(count)[:, None] % 2, 0.5, draws.random((count, 2)))
    cells = draws.choice(np.argwhere(allowed), count) + offsets
    return [grid.to_world(column, row) for row, column in cells.tolist()]


def inflated(grid, radius):
    """The cells that are not free, or whose centre is within `radius` metres of such a cell."""
    cells, walls = np.argwhere(np.ones_like(grid.cells)), np.argwhere(grid.cells != FREE)
    gaps = np.maximum(np.abs(cells[:, None] - walls) - 0.5, 0)
    nearest = np.hypot(gaps[..., 0], gaps[..., 1]).min(axis=1).reshape(grid.cells.shape)
    return (nearest * grid.resolution < radius) | (grid.cells != FREE)


def touches(blocked, start, ends):
    """Whether each line from `start`, in grid coordinates, touches a blocked cell's square."""
    centres = np.argwhere(blocked)[:, ::-1] + 0.5
    half = (np.asarray(ends) - start)[:, None] / 2
    apart = centres - (start + half)
    overlaps = (np.abs(apart) <= 0.5 + np.abs(half)).all(axis=2)
    across = np.abs(apart[..., 0] * half[..., 1] - apart[..., 1] * half[..., 0])
    return (overlaps & (across <= 0.5 * np.abs(half).sum(axis=2) + 1e-12)).any(axis=1)


def crosses(grid, blocked, path):
    points = np.array([grid.to_grid(point) for point in path])
    inside = (points >= 0).all() and (points <= grid.cells.shape[::-1]).all()
    return not inside or any(touches(blocked, a, [b])[0] for a, b in pairwise(points))


def true_distances(grid, blocked, places):
    """Shortest lengths between the places, over every line between any two corners of cells."""
    points, padded = [grid.to_grid(place) for place in places], np.pad(blocked, 1, "edge")
    for row, column in np.argwhere(blocked):
        for dx, dy in ((-1, -1), (-1, 1), (1, -1), (1, 1)):
            if not (padded[row + 1 + dy, column + 1] or padded[row + 1, column + 1 + dx]):
                points.append((column + 0.5 + dx * 0.50001, row + 0.5 + dy * 0.50001))
    points = np.array(points)
    lengths = np.full((len(points), len(points)), math.inf)
    for index, point in enumerate(points):
        ends = points[index:]
        clear = ~touches(blocked, point, ends)
        lengths[index, index:][clear] = np.hypot(*(ends - point).T)[clear] + 1e-7
    found = shortest_path(lengths, "D", directed=False, indices=range(len(places)))
    return found[:, : len(places)] * grid.resolution
