"""All that the kernels know about space.

A site is a task's position (numbered as the tasks are) or a robot's (numbered after them). A
place is a site, or else NONE with coordinates: where a robot was stopped on its way.

Distances between sites come from `situation.travel`. A place between sites is taken to lie on
the straight line, and to be left in a straight line.
"""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from aura_core.mission.model import Robot
from aura_core.mission.travel import StraightLines
from aura_core.planning.kernels.bundle import NONE, Bundle, Floats, Ints
from aura_core.planning.kernels.compiler import inline
from aura_core.planning.situation import Situation


@dataclass(eq=False)
class Geometry(Bundle):
    """Distances for each mobility class: the robots that take the same paths."""

    points: Floats  # [site, x or y]
    metres: Floats  # [mobility class, task, the site that the robot comes from]
    mobility: Ints  # [robot]
    pace: Floats  # [robot], in seconds for each metre


def pack_geometry(situation: Situation) -> Geometry:
    """Measure the way from every site to every task."""
    robots, tasks = situation.robots, situation.tasks
    sites = [task.position for task in tasks] + [robot.position for robot in robots]
    points = np.array(sites, float).reshape(-1, 2)
    pace = np.array([1 / robot.speed for robot in robots], float)
    if isinstance(situation.travel, StraightLines):
        x, y = points[:, 0], points[:, 1]
        squares = (x[: len(tasks), None] - x) ** 2 + (y[: len(tasks), None] - y) ** 2
        return Geometry(points, np.sqrt(squares)[None], np.zeros(len(robots), np.int64), pace)

    classes = list(dict.fromkeys(map(_mobility, robots)))
    mobility = [classes.index(_mobility(robot)) for robot in robots]
    metres = np.full((len(classes), len(tasks), len(sites)), math.inf)
    for index, (robot, kind) in enumerate(zip(robots, mobility, strict=True)):
        task_sites = range(len(tasks) if mobility.index(kind) == index else 0)
        for site in (*task_sites, len(tasks) + index):
            metres[kind, :, site] = [
                situation.travel.distance(robot, sites[site], task.position) for task in tasks
            ]
    return Geometry(points, metres, np.array(mobility, np.int64), pace)


def _mobility(robot: Robot) -> tuple[bool, float]:
    return robot.flying, 0.0 if robot.flying else robot.radius


@inline
def seconds_from_site(geometry: Geometry, robot: int, site: int, task: int) -> float:
    """The robot's travel time from a site to a task. Infinite if there is no way."""
    seconds: float = geometry.metres[geometry.mobility[robot], task, site] * geometry.pace[robot]
    return seconds


@inline
def seconds_from_place(
    geometry: Geometry, robot: int, site: int, x: float, y: float, task: int
) -> float:
    """The robot's travel time from a place to a task. Infinite if there is no way."""
    if site != NONE:
        return seconds_from_site(geometry, robot, site, task)
    start = geometry.metres.shape[1] + robot
    if seconds_from_site(geometry, robot, start, task) == math.inf:
        return math.inf
    east, north = geometry.points[task, 0] - x, geometry.points[task, 1] - y
    seconds: float = math.sqrt(east * east + north * north) * geometry.pace[robot]
    return seconds


@inline
def point_on_the_way(
    geometry: Geometry, robot: int, site: int, x: float, y: float, task: int, share: float
) -> tuple[float, float]:
    """Where the robot is after `share` (from 0 to 1) of its way from a place to a task."""
    if site != NONE:
        x, y = geometry.points[site, 0], geometry.points[site, 1]
    return x + share * (geometry.points[task, 0] - x), y + share * (geometry.points[task, 1] - y)
