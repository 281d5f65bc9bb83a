"""Makes any routes feasible in the CTAS model, and prices them."""

from __future__ import annotations

from collections import deque

from aura_core.planning.baselines.ctas_model import Model, Routes
from aura_core.planning.kernels.bundle import NONE
from aura_core.planning.plan import Role


def repair(model: Model, routes: Routes) -> tuple[Routes, float]:
    """The routes without the visits that cannot be in time, and their cost."""
    return _Repair(model, routes).run()


class _Repair:
    """Starts one task after another, each as soon as all who attend it can be there."""

    def __init__(self, model: Model, routes: Routes) -> None:
        self.model = model
        planned = {visit for route in routes for visit in route}
        self.queues = [
            deque(v for v in route if model.primary[model.visits[v].task] in planned)
            for route in routes
        ]
        self.attendant = {v: robot for robot, queue in enumerate(self.queues) for v in queue}
        self.site, self.time = model.table.origin.tolist(), model.table.free_at.tolist()
        self.kept: Routes = [[] for _ in routes]
        self.cost = 0.0

    def run(self) -> tuple[Routes, float]:
        while self.attendant:
            waiting = len(self.attendant)
            for queue in self.queues:
                while queue and self.is_due(queue[0]):
                    self.start(queue[0])
            if len(self.attendant) == waiting:  # They wait for each other.
                visits = self.model.visits
                self.drop(next(v for v in self.attendant if visits[v].role is Role.STANDBY))
        return self.kept, self.cost

    def is_due(self, visit: int) -> bool:
        """Whether it performs a task that is next for all of its supporters too."""
        visits, task = self.model.visits, self.model.visits[visit].task
        return visits[visit].role is Role.PERFORM and all(
            visits[self.queues[self.attendant[support]][0]].task == task
            for support in self.model.supports[task]
            if support in self.attendant
        )

    def drop(self, visit: int) -> int:
        robot = self.attendant.pop(visit)
        self.queues[robot].remove(visit)
        return robot

    def arrival(self, robot: int, task: int) -> float:
        return float(self.time[robot] + self.model.table.trip(robot, self.site[robot], task))

    def start(self, visit: int) -> None:
        model, primary = self.model, self.drop(visit)
        task = model.visits[visit].task
        start = max(self.arrival(primary, task), model.earliest[task])
        in_time, delay, team = start <= model.last_start[task], 0.0, [(primary, visit)]
        for index in model.supports[task]:
            support = model.visits[index]
            robot = self.drop(index) if index in self.attendant else NONE
            robot = primary if support.robots[primary] else robot
            earlier = (model.visits[v] for r, v in team if r == robot != primary)
            if robot == NONE or any(v.offset + v.stay > support.offset for v in earlier):
                continue
            later = max(start, self.arrival(robot, task) - support.offset)
            if later + delay + support.delay <= model.last_start[task]:
                start, delay = later, delay + support.delay
                team.append((robot, index))
        if not in_time:
            return
        self.cost += model.start_weight * start - sum(model.visits[v].reward for _, v in team)
        for robot, index in team:
            if robot != primary or index == visit:
                entry = model.visits[index]
                self.kept[robot].append(index)
                self.site[robot], self.time[robot] = task, start + entry.offset + entry.stay
