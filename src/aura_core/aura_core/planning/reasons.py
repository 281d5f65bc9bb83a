"""Why a plan leaves a task out."""

from __future__ import annotations

import math

import numpy as np

from aura_core.mission.model import Task
from aura_core.planning.kernels.bundle import NONE
from aura_core.planning.kernels.geometry import seconds_from_site
from aura_core.planning.kernels.offers import make_offers, new_offers
from aura_core.planning.kernels.problem import Problem
from aura_core.planning.kernels.routes import Routes
from aura_core.planning.kernels.schedule import new_schedule
from aura_core.planning.situation import Situation


def explain_unassigned(situation: Situation, problem: Problem, routes: Routes) -> dict[str, str]:
    """A reason, for the user, for each task that no robot performs."""
    left_out = np.flatnonzero(routes.owner == NONE).tolist()
    if not left_out:
        return {}
    offers = new_offers(new_schedule(problem, routes))
    for robot in range(len(situation.robots)):
        make_offers(offers, robot)
    starts = [(robot, len(situation.tasks) + robot) for robot in range(len(situation.robots))]
    reasons = {}
    for index in left_out:
        task = situation.tasks[index]
        trips = [seconds_from_site(problem.geometry, robot, site, index) for robot, site in starts]
        fits = bool(offers.gain[:, index].any())
        reasons[task.id] = why_impossible(situation, task, trips) or _declined(
            situation, task, fits
        )
    return reasons


def why_impossible(situation: Situation, task: Task, trips: list[float]) -> str | None:
    """What keeps every robot from the task, whatever else the fleet does."""

    def soonest(capability: str) -> float:
        fleet = zip(situation.robots, trips, strict=True)
        able = (trip for robot, trip in fleet if situation.can(robot, task, capability))
        return situation.now + min(able, default=math.inf)

    capable = [robot for robot in situation.robots if task.requires in robot.capabilities]
    handed_back = [robot.id for robot in capable if (robot.id, task.id) in situation.barred]
    if not capable:
        return f"no robot has the capability {task.requires}"
    if len(handed_back) == len(capable):
        return f"handed back by every robot that could do it ({', '.join(handed_back)})"
    arrival = soonest(task.requires)
    if arrival == math.inf:
        others = f"handed back by {', '.join(handed_back)}, and no other" if handed_back else "no"
        return f"{others} robot with the capability {task.requires} can reach it"
    finish = max(arrival, task.release) + task.duration
    if not task.in_time(finish):
        return (
            f"no robot can finish it in time: the soonest is {finish:.1f} s, "
            f"and the deadline is {task.deadline:.1f} s"
        )
    for need in (need for need in task.may_need if need.probability == 1):
        helped = soonest(need.capability)
        if helped == math.inf:
            return f"it needs a helper with the capability {need.capability}, and none can come"
        resumes = max(helped + task.duration - need.known_after, finish) + need.duration
        if not task.in_time(resumes):
            return f"it needs a helper with the capability {need.capability}, and none is in time"
    return None


def _declined(situation: Situation, task: Task, fits: bool) -> str:
    """Why a task that could be done is not. `fits` if some route has room for it."""
    if task.value == 0:
        return "its value is 0"
    for need in task.may_need:
        helpers = (situation.can(robot, task, need.capability) for robot in situation.robots)
        if need.probability > 0 and not any(helpers):
            return (
                f"it may need the capability {need.capability} ({need.probability:.0%}), which no "
                "robot can bring, so the fleet's time is worth more elsewhere"
            )
    if fits:
        return (
            "a robot has time for it, but it gains too little, would keep a helper away, "
            "or would make a route longer than max_tasks"
        )
    return "the fleet's time is worth more elsewhere: it would delay other tasks too much"
