"""How robots get from one place to another."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Protocol

from aura_core.mission.model import Point, Robot


class Travel(Protocol):
    """The paths that planning, simulation and drawing all share."""

    def path(self, robot: Robot, start: Point, goal: Point) -> Sequence[Point]:
        """The corners of the robot's way, both ends included. Empty if there is none."""
        ...

    def distance(self, robot: Robot, start: Point, goal: Point) -> float:
        """The length of `path` in metres. Infinite if there is none."""
        ...


@dataclass(frozen=True)
class StraightLines:
    """Travel over open ground."""

    def path(self, robot: Robot, start: Point, goal: Point) -> Sequence[Point]:
        """The straight line from `start` to `goal`."""
        return (start, goal)

    def distance(self, robot: Robot, start: Point, goal: Point) -> float:
        """The Euclidean distance."""
        return math.dist(start, goal)


def travel_time(travel: Travel, robot: Robot, start: Point, goal: Point) -> float:
    """Seconds that the robot takes from `start` to `goal`. Infinite if there is no way."""
    return travel.distance(robot, start, goal) / robot.speed


def path_length(path: Sequence[Point]) -> float:
    """The length of a path in metres."""
    return sum(math.dist(a, b) for a, b in pairwise(path))


def rest_of_path(path: Sequence[Point], metres: float) -> Sequence[Point]:
    """What remains of a path after `metres` of it. Its first point is the place reached."""
    for index, (a, b) in enumerate(pairwise(path)):
        length = math.dist(a, b)
        if metres < length:
            share = metres / length
            return (
                (a[0] + share * (b[0] - a[0]), a[1] + share * (b[1] - a[1])),
                *path[index + 1 :],
            )
        metres -= length
    return path[-1:]
