"""CTAS: its character, its optimum against brute force, and its limits."""

import math
import random
from itertools import permutations, product

import pytest
from planning_cases import (
    dozer,
    house,
    need,
    random_situation,
    rubble,
    scout,
    situation_of,
    words_of,
)

from aura_core.experiments.scenarios import disaster_relief
from aura_core.planning.baselines import ctas
from aura_core.planning.baselines.ctas_annealing import anneal
from aura_core.planning.baselines.ctas_model import Model
from aura_core.planning.baselines.ctas_program import CtasProgram
from aura_core.planning.baselines.ctas_repair import repair
from aura_core.planning.baselines.highs import Program, Solution, Solver
from aura_core.planning.baselines.timetable import Timetable
from aura_core.planning.plan import Plan, Role, SolveOptions, Step
from aura_core.planning.situation import Situation

LOW, HIGH = ctas.plan_with_low_risk_penalty, ctas.plan_with_high_risk_penalty
OPTIONS = SolveOptions(budget=30)


def cost_of(situation, routes, risk_weight):
    """The objective, written out for values of 400 and 100 and one need for each house."""
    tasks = situation.task
    done = {s.task for route in routes.values() for s in route if s.role is Role.PERFORM}
    held = {s.task for route in routes.values() for s in route if s.role is Role.STANDBY}
    start = {name: tasks[name].release for name in done}
    for _ in range(len(tasks) + 2 if held <= done else 0):
        before = dict(start)
        for robot in situation.robots:
            place, clock = robot.position, 0.0
            for step in routes.get(robot.id, ()):
                task = tasks[step.task]
                offset, stay = 0, task.duration
                if step.role is Role.STANDBY:
                    (wanted,) = task.may_need
                    offset, stay = wanted.known_after, wanted.probability * wanted.duration
                arrival = clock + math.dist(place, task.position) / robot.speed
                start[task.id] = max(start[task.id], arrival - offset)
                place, clock = task.position, start[task.id] + offset + stay
        if start == before:
            break
    else:
        return math.inf
    cost = 0.0
    for task in map(tasks.get, done):
        helping = task.may_need[0].duration if task.id in held else 0
        if not task.in_time(start[task.id] + task.duration + helping):
            return math.inf
        risk = 0 if task.id in held else sum(n.probability / 0.999 for n in task.may_need)
        cost += -task.value + 0.01 * start[task.id] + risk_weight * risk
    return cost


def every_plan(situation):
    steps = [(Step(task.id), task.requires) for task in situation.tasks]
    steps += [(Step(task.id, Role.STANDBY), "debris") for task in situation.tasks if task.may_need]
    ids = [robot.id for robot in situation.robots]
    able = [[None, *(r.id for r in situation.robots if c in r.capabilities)] for _, c in steps]
    for owners in product(*able):
        shares = [[s for (s, _), o in zip(steps, owners, strict=True) if o == i] for i in ids]
        for routes in product(*map(permutations, shares)):
            yield dict(zip(ids, routes, strict=True))


def small_situation(seed):
    draws = random.Random(seed)

    def place():
        return {"x": draws.uniform(0, 60), "y": draws.uniform(0, 60)}

    def window():
        return {"deadline": draws.uniform(80, 200), "release": draws.choice([0, 0, 40])}

    return situation_of(
        *(scout(**place()), dozer("a", **place()), dozer("b", **place(), speed=1 + seed % 2)),
        *(house(n, needs=[need(draws.uniform(0.1, 0.9))], **place(), **window()) for n in "hi"),
        rubble("easy", x=30, y=30, deadline=150),
        *(rubble(name, duration=50, **place(), **window()) for name in "rs"),
    )


@pytest.mark.parametrize("seed", range(8))
def test_the_plan_is_the_optimum_of_its_objective(seed):
    planner, risk_weight = [(LOW, 50), (HIGH, 400)][seed // 2 % 2]
    situation = small_situation(seed)
    best = min(cost_of(situation, routes, risk_weight) for routes in every_plan(situation))
    plan = planner(situation, OPTIONS, Plan())
    assert cost_of(situation, plan.routes, risk_weight) == pytest.approx(best, rel=2e-4)
    assert plan.gap <= 2e-4

    # The program alone, with no quick plan to fall back on, and the pricing of quick plans.
    model, solver = Model(Timetable(situation), risk_weight / 400), Solver.acquire()
    program = CtasProgram(model, None)
    solution = solver.solve(program.program, 30, 30)
    solver.release()
    assert solution.cost == pytest.approx(best, rel=2e-4)
    assert repair(model, program.routes(solution.values))[1] == pytest.approx(best, rel=2e-4)


@pytest.mark.parametrize("unit", [1, 1e-6, 1e6])
def test_only_the_high_penalty_gives_up_a_task_for_support_in_any_unit_of_value(unit):
    uncertain = house(x=100, deadline=140, value=400 * unit)
    lesser = rubble(x=-100, deadline=130, value=100 * unit)
    situation = situation_of(scout(), dozer(), uncertain, lesser)
    assert words_of(LOW(situation, OPTIONS, Plan())) == {"scout": "house", "dozer": "rubble"}
    assert words_of(HIGH(situation, OPTIONS, Plan())) == {"scout": "house", "dozer": "@house"}


def test_two_lesser_tasks_beat_one_greater():
    small = [rubble(n, duration=15, value=60, deadline=due) for n, due in (("a", 15), ("b", 30))]
    situation = situation_of(dozer(), *small, rubble("big", deadline=30))
    assert words_of(LOW(situation, OPTIONS, Plan())) == {"dozer": "a b"}


def test_a_task_days_away_is_still_done():
    situation = situation_of(dozer(), rubble(release=500_000))
    assert words_of(LOW(situation, OPTIONS, Plan())) == {"dozer": "rubble"}


def test_tasks_that_take_no_time_form_no_loop_without_a_robot():
    tasks = [rubble(name, x=100, duration=0, deadline=100) for name in "abc"]
    situation = situation_of(dozer(), *tasks, rubble("west", x=-100, deadline=130, value=250))
    assert sorted(dict(LOW(situation, OPTIONS, Plan()).performed())) == ["a", "b", "c"]


def test_with_no_incumbent_the_plan_is_still_full_and_its_gap_is_owned_up_to(monkeypatch):
    monkeypatch.setattr(Solver, "solve", lambda *_, **__: Solution())
    plan = HIGH(Situation.at_start(disaster_relief(6, 18)), SolveOptions(budget=0.2), Plan())
    assert len(dict(plan.performed())) >= 12
    assert plan.gap > 0.01


def test_a_mission_too_large_for_the_budget_never_reaches_the_solver(monkeypatch):
    monkeypatch.delattr(Solver, "solve")
    plan = HIGH(Situation.at_start(disaster_relief(40, 400)), SolveOptions(budget=0.2), Plan())
    assert len(dict(plan.performed())) >= 200
    assert plan.gap > 0.01


@pytest.mark.parametrize("seed", range(20))
def test_annealing_keeps_to_the_model_from_any_situation(seed):
    situation = random_situation(seed)
    model = Model(Timetable(situation), 1)
    start, cost = repair(model, model.routes_of(Plan().fitted_to(situation)))
    routes, annealed = anneal(model, start, 0.02, seed, 2) if model.visits else (start, cost)
    assert model.least_conceivable_cost() - 1e-6 <= annealed <= cost
    assert repair(model, routes) == (routes, pytest.approx(annealed))
    assert all(len(route) <= 2 for route in routes)
    for robot, route in enumerate(routes):
        assert all(model.visits[visit].robots[robot] for visit in route)


def test_a_solver_that_overruns_is_stopped_and_replaced(capfd):
    model = Model(Timetable(Situation.at_start(disaster_relief(6, 40))), 1)
    solver = Solver.acquire()
    assert solver.solve(CtasProgram(model, None).program, 3600, at_most=0) == Solution()
    assert not solver.alive
    solver.release()

    program, solver = Program(), Solver.acquire()
    program.constrain([(program.variable(-1), 1), (program.variable(-2), 1)], high=1)
    assert solver.solve(program, 30, 30).values == [0, 1]
    solver.release()
    assert capfd.readouterr() == ("", "")
