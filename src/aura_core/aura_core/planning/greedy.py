"""Sequential greedy, blind to uncertainty."""

from __future__ import annotations

from aura_core.planning.plan import Plan, SolveOptions, Step
from aura_core.planning.rollout import roll_out
from aura_core.planning.situation import Situation


def plan_greedily(situation: Situation, options: SolveOptions, running: Plan) -> Plan:
    """Make the insertion of greatest gain until none gains."""

    def score(plan: Plan) -> float:
        finished = roll_out(situation, plan, set()).finished
        return sum(situation.worth(situation.task[t], at) for t, at in finished.items())

    plan = Plan().fitted_to(situation)
    while True:
        taken = dict(plan.performed())
        candidates = [
            Plan({**plan.routes, robot.id: (*route[:n], Step(task.id), *route[n:])})
            for robot in situation.robots
            for route in [plan.route(robot.id)]
            for task in situation.tasks
            if task.id not in taken and situation.can(robot, task, task.requires)
            for n in range(robot.id in situation.engaged, len(route) + 1)
        ]
        best = max([plan, *candidates], key=score)
        if best is plan:
            return plan
        plan = best
