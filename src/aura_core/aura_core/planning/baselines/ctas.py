"""The `ctas-lr` and `ctas-hr` planners: Fu et al.'s stochastic program, as the paper adapts it.

`ctas_model` states the objective, and `ctas_program` the program that HiGHS solves.
"""

from __future__ import annotations

import math
import time
from collections.abc import Iterator
from dataclasses import dataclass, replace

from aura_core.planning.baselines.ctas_annealing import anneal
from aura_core.planning.baselines.ctas_model import Model, Routes
from aura_core.planning.baselines.ctas_program import CtasProgram, species_of
from aura_core.planning.baselines.ctas_repair import repair
from aura_core.planning.baselines.highs import Solver
from aura_core.planning.baselines.sgat import greedy_with_stand_bys
from aura_core.planning.baselines.timetable import Timetable
from aura_core.planning.greedy import plan_greedily
from aura_core.planning.plan import Plan, SolveOptions
from aura_core.planning.situation import Situation

LOW_RISK_PENALTY, HIGH_RISK_PENALTY = 0.125, 1.0
"""C_h as a share of the task's value: 50 and 400 in the paper's scenario."""

_ARCS_PER_SECOND = 10_000
"""With more arcs than this for each second left, HiGHS would not even finish presolving."""
_SOLVED = 1.001e-4
"""The gap at which HiGHS stops."""


def plan_with_low_risk_penalty(situation: Situation, options: SolveOptions, running: Plan) -> Plan:
    """CTAS (LR), which supports a task only where that costs next to nothing."""
    return _plan(situation, options, running, LOW_RISK_PENALTY)


def plan_with_high_risk_penalty(situation: Situation, options: SolveOptions, running: Plan) -> Plan:
    """CTAS (HR), which gives up lesser tasks for support."""
    return _plan(situation, options, running, HIGH_RISK_PENALTY)


def _plan(situation: Situation, options: SolveOptions, running: Plan, risk_share: float) -> Plan:
    """HiGHS has half the budget. If it proves no optimum, the rest goes to annealing.

    SciPy cannot give HiGHS routes to start from, so the best routes are kept here.
    """
    solver = Solver.acquire()
    try:
        deadline = time.monotonic() + options.budget
        model = Model(Timetable(situation), risk_share)
        best = _Best([], math.inf, model.least_conceivable_cost())
        for plan in _quick_plans(model, options, running, risk_share):
            best.offer(*repair(model, model.routes_of(_cut(plan, options))))
            if time.monotonic() > deadline:
                break
        arcs = sum(len(visits) * (len(visits) + len(team)) for team, visits in species_of(model))
        if best.gap > _SOLVED and arcs < _ARCS_PER_SECOND * (deadline - time.monotonic()):
            program = CtasProgram(model, options.max_tasks)
            left = deadline - time.monotonic()
            solution = solver.solve(program.program, left / 2, at_most=left)
            best.bound = max(best.bound, solution.bound)
            if solution.values is not None:
                best.offer(program.routes(solution.values), solution.cost)
    finally:
        solver.release()
    if best.gap > _SOLVED:
        left = deadline - time.monotonic()
        best.offer(*anneal(model, best.routes, left, options.seed, options.max_tasks))
    return replace(_cut(model.plan_of(best.routes), options), gap=best.gap)


@dataclass
class _Best:
    """The cheapest routes so far, and a bound that no routes can beat."""

    routes: Routes
    cost: float
    bound: float

    @property
    def gap(self) -> float:
        return float(max(self.cost - self.bound, 0.0) / (abs(self.cost or self.bound) or 1.0))

    def offer(self, routes: Routes, cost: float) -> None:
        if cost + 1e-9 * abs(cost) < self.cost:
            self.routes, self.cost = routes, cost


def _quick_plans(
    model: Model, options: SolveOptions, running: Plan, risk_share: float
) -> Iterator[Plan]:
    situation = model.table.situation
    yield plan_greedily(situation, options, running)
    yield running.fitted_to(situation)
    if any(model.supports.values()):
        yield greedy_with_stand_bys(model.table, options, risk_share)


def _cut(plan: Plan, options: SolveOptions) -> Plan:
    return Plan({robot: route[: options.max_tasks] for robot, route in plan.routes.items()})
