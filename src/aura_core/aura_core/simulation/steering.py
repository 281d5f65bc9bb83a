"""Velocity commands that take a robot along its path, from poses that arrive late."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

from aura_core.mission.model import Point
from aura_core.mission.travel import path_length

_ARRIVAL = 0.05
"""Seconds of driving from its goal at which a robot has arrived."""

_OVERSHOOT = 0.2
"""Seconds of driving by which it may run past a corner. That is away from the wall it rounds."""

_FASTEST_TURN = 1.2
"""Radians per second. A faster turn bends the track, because each command comes late."""


@dataclass(frozen=True)
class Pose:
    """Where a robot is, and which way it faces."""

    position: Point
    heading: float = 0.0


@dataclass(frozen=True)
class Velocity:
    """Metres and radians per second, in the robot's own frame."""

    forward: float = 0.0
    left: float = 0.0
    turn: float = 0.0


STOP = Velocity()


class PathTracker:
    """Follows one path. The robot can move sideways, so a turn costs no time, as plans assume."""

    def __init__(self, path: Sequence[Point]) -> None:
        self.path = path
        self._corners = (path[0], *path) if len(path) == 1 else path
        self._leg = 0
        self._turn = 0.0

    def remaining(self, position: Point) -> float:
        """Metres still to drive."""
        return path_length((position, *self._corners[self._leg + 1 :]))

    def command(self, pose: Pose, speed: float, horizon: float) -> Velocity | None:
        """How to drive on, or None at the goal.

        No error is corrected in less than `horizon` seconds, which must be above the time from
        measuring a pose to the end of the command that follows from it.
        """
        position = pose.position
        while (
            self._leg < len(self._corners) - 2 and self._to_corner(position) <= speed * _ARRIVAL / 2
        ):
            self._leg += 1
        corner = self._corners[self._leg + 1]
        distance = math.dist(position, corner)
        if self._leg < len(self._corners) - 2:
            speed = min(speed, (distance + speed * _OVERSHOOT) / horizon)
        elif distance <= speed * _ARRIVAL:
            return None
        else:
            speed = min(speed, distance / horizon)

        aim = self._aim(position, speed * horizon)
        bearing = math.atan2(aim[1] - position[1], aim[0] - position[0])
        # The robot has turned on since its pose was measured, and takes the command turned.
        error = math.remainder(bearing - pose.heading - self._turn * horizon / 2, math.tau)
        limit = min(_FASTEST_TURN, 0.25 / horizon)
        self._turn = max(-limit, min(error / (2 * horizon), limit))
        return Velocity(speed * math.cos(error), speed * math.sin(error), self._turn)

    def _to_corner(self, position: Point) -> float:
        """Metres to the end of the present leg, measured along it. Negative beyond the end."""
        start, end = self._corners[self._leg : self._leg + 2]
        along = (end[0] - position[0]) * (end[0] - start[0])
        along += (end[1] - position[1]) * (end[1] - start[1])
        return along / (math.dist(start, end) or 1.0)

    def _aim(self, position: Point, ahead: float) -> Point:
        """A point further on in the present leg's line. Aiming at the next leg would cut walls."""
        start, end = self._corners[self._leg : self._leg + 2]
        short, length = self._to_corner(position) - ahead, math.dist(start, end)
        if length == 0 or (short <= 0 and self._leg == len(self._corners) - 2):
            return end
        share = short / length
        return (end[0] - share * (end[0] - start[0]), end[1] - share * (end[1] - start[1]))
