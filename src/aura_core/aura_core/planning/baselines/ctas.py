"""The `ctas-lr` and `ctas-hr` planners: Fu et al.'s stochastic program, as the paper adapts it.

`ctas_model` states the objective, and `ctas_program` the program that HiGHS solves.
"""

from __future__ import annotations

import math
import random
import time
from collections.abc import Iterator
from dataclasses import replace

from aura_core.planning.baselines.ctas_model import Model, Routes
from aura_core.planning.baselines.ctas_program import CtasProgram, species_of
from aura_core.planning.baselines.ctas_repair import repair
from aura_core.planning.baselines.highs import Program, Solver
from aura_core.planning.baselines.sgat import greedy_with_stand_bys
from aura_core.planning.baselines.timetable import Timetable
from aura_core.planning.greedy import plan_greedily
from aura_core.planning.plan import Plan, SolveOptions
from aura_core.planning.situation import Situation

LOW_RISK_PENALTY, HIGH_RISK_PENALTY = 0.125, 1.0
"""C_h as a share of the task's value: 50 and 400 in the paper's scenario."""

_ARCS_PER_SECOND = 20_000
"""With more arcs than this for each second left, HiGHS would not even finish presolving."""
_SOLVED = 1.001e-4
"""The gap at which HiGHS stops."""
_ROUND, _SHORTEST_SOLVE = 0.2, 0.03
"""The seconds that one partial solve should take, and the least that are worth starting one."""


def plan_with_low_risk_penalty(situation: Situation, options: SolveOptions, running: Plan) -> Plan:
    """CTAS (LR), which supports a task only where that costs next to nothing."""
    return _plan(situation, options, running, LOW_RISK_PENALTY)


def plan_with_high_risk_penalty(situation: Situation, options: SolveOptions, running: Plan) -> Plan:
    """CTAS (HR), which gives up lesser tasks for support."""
    return _plan(situation, options, running, HIGH_RISK_PENALTY)


def _plan(situation: Situation, options: SolveOptions, running: Plan, risk_share: float) -> Plan:
    solver = Solver.acquire()
    try:
        deadline = time.monotonic() + options.budget
        search = _Search(Model(Timetable(situation), risk_share), solver, deadline)
        for plan in _quick_plans(search.model, options, running, risk_share):
            search.offer(*repair(search.model, search.model.routes_of(_cut(plan, options))))
            if search.seconds_left <= 0:
                break
        search.optimise(options)
    finally:
        solver.release()
    return replace(_cut(search.model.plan_of(search.routes), options), gap=search.gap)


class _Search:
    """The best routes so far, and a bound on their cost.

    SciPy cannot give HiGHS routes to start from, and beyond some 15 tasks it is slow to find good
    ones itself. So if the whole program is not solved in a third of the time, the rest goes to
    solving it again and again with all but a few tasks held in their order.
    """

    def __init__(self, model: Model, solver: Solver, deadline: float) -> None:
        self.model = model
        self.routes: Routes = [[] for _ in model.table.origin]
        self._cost, self._bound = math.inf, model.least_conceivable_cost()
        self._solver, self._deadline = solver, deadline

    @property
    def seconds_left(self) -> float:
        return self._deadline - time.monotonic()

    @property
    def gap(self) -> float:
        return float(max(self._cost - self._bound, 0.0) / (abs(self._cost or self._bound) or 1.0))

    def offer(self, routes: Routes, cost: float) -> None:
        if cost + 1e-9 * abs(cost) < self._cost:
            self.routes, self._cost = routes, cost

    def optimise(self, options: SolveOptions) -> None:
        arcs = sum(
            len(visits) * (len(visits) + len(team)) for team, visits in species_of(self.model)
        )
        if self.gap <= _SOLVED or arcs > _ARCS_PER_SECOND * self.seconds_left:
            return
        whole = CtasProgram(self.model, options.max_tasks)
        self._bound = max(self._bound, self._solve(whole, whole.program, self.seconds_left / 3))
        draws, size = random.Random(options.seed), 4
        while self.gap > _SOLVED and self.seconds_left > _SHORTEST_SOLVE and self._solver.alive:
            began, cost = time.monotonic(), self._cost
            free = self._neighbourhood(draws, size)
            everything = len(free) == len(self.model.visits)
            limit = self.seconds_left if everything else min(self.seconds_left, 3 * _ROUND)
            bound = self._solve(whole, whole.around(self.routes, free), limit)
            if everything:
                self._bound = max(self._bound, bound)
                return
            if time.monotonic() - began > _ROUND:
                size = max(size - 1, 2)
            elif self._cost == cost:
                size += 1

    def _solve(self, whole: CtasProgram, program: Program, seconds: float) -> float:
        solution = self._solver.solve(program, seconds, self.seconds_left)
        if solution.values is not None:
            self.offer(whole.routes(solution.values), solution.cost)
        return solution.bound

    def _neighbourhood(self, draws: random.Random, size: int) -> set[int]:
        """The visits of tasks that are due at about the same time, with some drawn by chance."""
        model = self.model
        tasks = sorted(model.primary, key=lambda task: model.last_start[task])
        centre, spread = draws.randrange(len(tasks)), 2 * size
        ranks = sorted(range(len(tasks)), key=lambda i: abs(i - centre) + spread * draws.random())
        chosen = [tasks[rank] for rank in ranks[:size]]
        return {visit for task in chosen for visit in (model.primary[task], *model.supports[task])}


def _quick_plans(
    model: Model, options: SolveOptions, running: Plan, risk_share: float
) -> Iterator[Plan]:
    situation = model.table.situation
    yield plan_greedily(situation, options, running)
    yield running.fitted_to(situation)
    if any(model.supports.values()):
        yield greedy_with_stand_bys(model.table, options, risk_share, math.inf)


def _cut(plan: Plan, options: SolveOptions) -> Plan:
    return Plan({robot: route[: options.max_tasks] for robot, route in plan.routes.items()})
