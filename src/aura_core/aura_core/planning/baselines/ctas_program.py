"""The CTAS model as a mixed-integer linear program.

Robots that may attend the same visits and travel alike form a species, and share its arcs. Only
the first arc of a route names its robot, which spares the solver all symmetric solutions.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from aura_core.planning.baselines.ctas_model import Model, Routes
from aura_core.planning.baselines.highs import Program
from aura_core.planning.kernels.bundle import NONE
from aura_core.planning.plan import Role

_INSTANT = 0.01
"""Seconds below which the solver's tolerances could let visits form a loop with no robot."""


@dataclass(frozen=True)
class _Arc:
    variable: int
    species: int
    robot: int  # NONE, unless this is the first arc of its route.
    tail: int  # The visit that it leaves, or NONE.
    head: int
    lateness: float  # The least by which the head's task then starts after its earliest start.


def species_of(model: Model) -> list[tuple[list[int], list[int]]]:
    """The robots of each species, and the visits that they may attend."""
    robots, visits = len(model.table.origin), len(model.visits)
    allowed = np.array([visit.robots for visit in model.visits], bool).reshape(visits, robots)
    members = defaultdict(list)
    for robot in range(robots):
        members[model.table.gait(robot), allowed[:, robot].tobytes()].append(robot)
    return [(group, np.flatnonzero(allowed[:, group[0]]).tolist()) for group in members.values()]


class CtasProgram:
    """Binaries for arcs and for visits served, and each task's wait after its earliest start."""

    def __init__(self, model: Model, max_tasks: int | None) -> None:
        self.program = program = Program()
        self._model = model
        self._arcs: list[_Arc] = []
        self._longest_wait = np.minimum(model.last_start, model.horizon) - model.earliest
        self._wait = {
            task: program.variable(model.start_weight, self._longest_wait[task], integer=False)
            for task in model.primary
        }
        self._served = [
            program.variable(
                model.start_weight * model.earliest[visit.task] * (visit.role is Role.PERFORM)
                - visit.reward
            )
            for visit in model.visits
        ]
        for species, (robots, visits) in enumerate(species_of(model)):
            for robot in robots:
                self._add_first_arcs(species, robot, visits)
            self._add_arcs(species, robots[0], visits)
        self._add_attendance()
        if max_tasks is not None:
            self._limit_routes(max_tasks)

    def routes(self, solution: list[float]) -> Routes:
        """Follow the chosen arcs from each robot."""
        chosen = [arc for arc in self._arcs if solution[arc.variable] > 0.5]
        after = {arc.tail: arc.head for arc in chosen if arc.tail != NONE}
        routes: Routes = [[] for _ in self._model.table.origin]
        for arc in (arc for arc in chosen if arc.tail == NONE):
            routes[arc.robot].append(arc.head)
            while routes[arc.robot][-1] in after:
                routes[arc.robot].append(after.pop(routes[arc.robot][-1]))
        return routes

    def _add_first_arcs(self, species: int, robot: int, visits: list[int]) -> None:
        model = self._model
        engaged = model.primary.get(int(model.table.engaged[robot]), NONE)
        firsts = []
        for head in [engaged] if engaged in visits else visits:
            visit = model.visits[head]
            arrival = model.table.arrival[robot, visit.task]
            lateness = arrival - visit.offset - model.earliest[visit.task]
            if model.earliest[visit.task] + lateness + visit.delay <= model.last_start[visit.task]:
                firsts.append(self.program.variable())
                self._arcs.append(_Arc(firsts[-1], species, robot, NONE, head, lateness))
        self.program.constrain(_ones(firsts), low=float(engaged in visits), high=1)

    def _add_arcs(self, species: int, robot: int, indices: list[int]) -> None:
        """The arcs between visits that can meet their deadlines, and the order that they impose."""
        model, visits = self._model, [self._model.visits[index] for index in indices]
        tasks = np.array([visit.task for visit in visits], np.int64)
        stay, delay = np.array([v.stay for v in visits]), np.array([v.delay for v in visits])
        soonest = model.earliest[tasks] + [visit.offset for visit in visits]
        length = stay[:, None] + model.table.trips(robot, tasks[:, None], tasks[None, :])
        same_task = tasks[:, None] == tasks[None, :]
        lateness = soonest[:, None] + length - soonest[None, :]
        usable = lateness.clip(0) + delay <= (model.last_start - model.earliest)[tasks]
        # One robot may support several needs of a task. A primary helps itself with no arc.
        supports = np.array([visit.role is Role.STANDBY for visit in visits], bool)
        usable &= ~same_task | (supports[:, None] & supports[None, :] & (lateness <= 0))
        engaged = np.isin(tasks, model.table.engaged) & ~supports
        rank = np.argsort(np.lexsort((soonest, ~engaged)))
        instant = (length < _INSTANT) & (length.T < _INSTANT)
        usable &= ~(instant & (rank[:, None] >= rank[None, :])) & ~engaged[None, :]

        for i, j in np.argwhere(usable).tolist():
            arc, late = self.program.variable(), float(lateness[i, j])
            self._arcs.append(_Arc(arc, species, NONE, indices[i], indices[j], late))
            tail, head = visits[i].task, visits[j].task
            # wait[head] >= wait[tail] + late if the arc is taken. `reach` lifts that if not.
            reach = self._longest_wait[tail] + late
            if tail != head and reach > 0:
                terms = [(self._wait[head], 1.0), (self._wait[tail], -1.0), (arc, -reach)]
                self.program.constrain(terms, low=late - reach)

    def _add_attendance(self) -> None:
        model, program = self._model, self.program
        into: dict[int, list[_Arc]] = defaultdict(list)
        flow: dict[tuple[int, int], list[tuple[int, float]]] = defaultdict(list)
        for arc in self._arcs:
            into[arc.head].append(arc)
            flow[arc.species, arc.head].append((arc.variable, 1.0))
            if arc.tail != NONE:
                flow[arc.species, arc.tail].append((arc.variable, -1.0))
        for terms in flow.values():  # A species leaves only a visit that it attends.
            program.constrain(terms, low=0)

        leader = [robots[0] for robots, _ in species_of(model)]
        for index, visit in enumerate(model.visits):
            served, wait = self._served[index], self._wait[visit.task]
            attended = _ones(arc.variable for arc in into[index])
            lateness = [(arc.variable, -arc.lateness) for arc in into[index] if arc.lateness > 0]
            program.constrain([(wait, 1.0), *lateness], low=0)
            program.constrain([*attended, (served, -1.0)], high=0)
            primary = model.primary[visit.task]
            if index != primary:
                program.constrain([(served, 1.0), (self._served[primary], -1.0)], high=0)
                able = (arc for arc in into[primary] if visit.robots[leader[arc.species]])
                attended += _ones(arc.variable for arc in able)
            program.constrain([*attended, (served, -1.0)], low=0)

        for task, supports in model.supports.items():
            delays = [(self._served[index], model.visits[index].delay) for index in supports]
            room = model.last_start[task] - model.earliest[task]
            if self._longest_wait[task] + sum(delay for _, delay in delays) > room:
                program.constrain([(self._wait[task], 1.0), *delays], high=room)

    def _limit_routes(self, max_tasks: int) -> None:
        """Number each route's visits from 0."""
        program, visits = self.program, self._model.visits
        if max_tasks >= len(visits):
            return
        place = [program.variable(0.0, max_tasks - 1, integer=False) for _ in visits]
        for arc in (arc for arc in self._arcs if arc.tail != NONE):
            terms = [(place[arc.head], 1.0), (place[arc.tail], -1.0), (arc.variable, -max_tasks)]
            program.constrain(terms, low=1 - max_tasks)


def _ones(variables: Iterable[int]) -> list[tuple[int, float]]:
    return [(variable, 1.0) for variable in variables]
