"""What every planner promises."""

import math
import subprocess
import sys
from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st
from planning_cases import (
    River,
    dozer,
    house,
    need,
    random_plan,
    random_situation,
    rubble,
    scout,
    situation_of,
    words_of,
)

from aura_core.experiments.scenarios import disaster_relief
from aura_core.mission.model import MissionError
from aura_core.planning.plan import Role, SolveOptions
from aura_core.planning.planners import DEFAULT_PLANNER, get_planner, planner_names, solve
from aura_core.planning.situation import Situation

QUICK = SolveOptions(iterations=500)
every_planner = pytest.mark.parametrize("planner", ["aura", "aura-paper", "greedy"])


def test_an_unknown_name_lists_the_known_ones():
    assert planner_names()[0] == DEFAULT_PLANNER
    with pytest.raises(MissionError, match=r"'best'.*aura, aura-paper, greedy"):
        get_planner("best")


def test_the_light_modules_do_not_load_numba():
    names = ("plan", "situation", "support", "forecast", "planners")
    code = "".join(f"import aura_core.planning.{name};" for name in names)
    code += "import sys; sys.exit('numba' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0


@every_planner
@given(seed=st.integers(0, 10**6), limit=st.sampled_from([None, 1, 2]))
def test_a_plan_from_any_situation_is_valid(planner, seed, limit):
    situation = random_situation(seed)
    options = replace(QUICK, max_tasks=limit)
    plan = get_planner(planner)(situation, options, random_plan(situation, seed))
    assert list(plan.performed()) == list(plan.fitted_to(situation).performed())
    assert all(len(route) <= (limit or math.inf) for route in plan.routes.values())
    for robot, task in situation.engaged.items():
        assert (plan.route(robot)[0].task, plan.route(robot)[0].role) == (task, Role.PERFORM)


@every_planner
@pytest.mark.parametrize("entries", [(), (dozer(),), (rubble(),), (scout(), rubble())])
def test_with_nothing_to_do_the_plan_is_empty(planner, entries):
    assert words_of(solve(situation_of(*entries), planner)) == {}


@every_planner
def test_a_task_goes_only_to_a_robot_that_can_reach_it(planner):
    situation = situation_of(dozer("near", 49), dozer("far", 500), rubble(x=51), travel=River())
    assert words_of(solve(situation, planner)) == {"far": "rubble"}


@every_planner
def test_a_need_of_probability_0_is_invisible(planner):
    plain = Situation.at_start(disaster_relief(4, 9, seed=3))
    hidden = need(0, known_after=20, capability="search")
    tasks = tuple(replace(task, may_need=(hidden, *task.may_need)) for task in plain.tasks)
    assert solve(replace(plain, tasks=tasks), planner, QUICK) == solve(plain, planner, QUICK)


@every_planner
def test_work_is_done_while_another_task_awaits_its_release(planner):
    situation = situation_of(dozer(), rubble("later", release=600, value=900), rubble("first", 9))
    assert words_of(solve(situation, planner)) == {"dozer": "first later"}


def test_greedy_takes_the_greatest_gain_first_even_where_two_lesser_ones_are_worth_more():
    small = [rubble(name, duration=15, value=60, deadline=30) for name in "ab"]
    situation = situation_of(dozer(), *small, rubble("big", deadline=30))
    assert words_of(solve(situation, "greedy")) == {"dozer": "big"}


def test_greedy_never_stands_by():
    situation = situation_of(scout(), dozer(), house(x=100, deadline=140))
    assert words_of(solve(situation, "greedy")) == {"scout": "house"}
