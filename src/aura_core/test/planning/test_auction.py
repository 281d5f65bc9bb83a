"""The published auction: the paper's examples, and what its analysis promises."""

import math
from collections import Counter

import pytest
from hypothesis import given
from hypothesis import strategies as st
from planning_cases import (
    dozer,
    house,
    need,
    plan_of,
    random_situation,
    rubble,
    scout,
    situation_of,
    words_of,
)

from aura_core.planning.auction import open_market, solve_assignment
from aura_core.planning.kernels.bids import award, score_trial
from aura_core.planning.kernels.bundle import NONE
from aura_core.planning.kernels.problem import pack
from aura_core.planning.kernels.routes import pack_routes, unpack_routes
from aura_core.planning.outcomes import draw_outcomes, need_probabilities
from aura_core.planning.plan import Plan, SolveOptions
from aura_core.planning.planners import solve


def market_for(situation, plan=None):
    problem, paths = pack(situation), pack_routes(situation, (plan or Plan()).fitted_to(situation))
    outcomes = draw_outcomes(need_probabilities(problem), 50, (0,))
    return open_market(problem, paths, outcomes)


def score(situation, **routes):
    return market_for(situation, plan_of(**routes)).score


class TestSwap:
    """The paper's example: robot 1 holds 2, 4, 6, and bids for the 3 of robot 2's 1, 3, 5."""

    def award_task_3(self, ongoing, position, second_can_do_6=True):
        tasks = [rubble(str(number)) for number in range(1, 7)]
        situation = situation_of(dozer("r1"), dozer("r2"), *tasks)
        market = market_for(situation, plan_of(r1="2 4 6", r2="1 3 5"))
        market.eligible[:] = True
        market.eligible[5, 1] = second_can_do_6
        market.ongoing[:] = ongoing
        market.bidder, market.lot, market.position = 0, 2, position
        award(market)
        assert market.holder.tolist() == market.paths.owner.tolist()
        return words_of(unpack_routes(situation, market.paths))

    def test_the_loser_gets_the_bidders_task_at_the_ongoing_position(self):
        assert self.award_task_3([5, 4], 2) == {"r1": "2 4 3", "r2": "1 6 5"}

    def test_at_a_new_position_the_loser_simply_loses_the_task(self):
        assert self.award_task_3([NONE, NONE], 3) == {"r1": "2 4 6 3", "r2": "1 5"}

    def test_a_task_that_the_loser_cannot_do_is_left_unassigned(self):
        assert self.award_task_3([5, 4], 2, second_can_do_6=False) == {"r1": "2 4 3", "r2": "1 5"}


def test_rebidding_undoes_a_first_choice_that_hurts_the_team():
    # "a" wins "x", its nearest. Trading it for "y" cuts the team's travel from 10 + 65 to 20 + 35.
    situation = situation_of(dozer("a"), dozer("b", 45), rubble("x", 10), rubble("y", -20))
    plan = solve(situation, "aura-paper", SolveOptions(max_tasks=1, epsilon=0.01))
    assert words_of(plan) == {"a": "y", "b": "x"}


class TestScore:
    def test_equation_7_discounts_each_task_and_each_support_by_the_minute(self):
        # The house ends at 120 s. Its need shows at 60 s, and the dozer is there at 180 s.
        task = house(duration=120, needs=[need(0.25, known_after=60)])
        situation = situation_of(scout(), dozer(x=120), task, discount=0.5)
        assert score(situation, scout="house") == pytest.approx(400 / 4 + 0.25 * 400 / 8)

    def test_support_that_comes_too_late_earns_nothing(self):
        situation = situation_of(scout(), dozer(x=20), house(deadline=54), discount=1)
        assert score(situation, scout="house") == 400

    def test_only_one_of_two_helpers_is_rewarded(self):
        situation = situation_of(scout(), dozer("a"), dozer("b"), house(), discount=1)
        assert score(situation, scout="house", a="@house", b="@house") == 600

    @pytest.mark.parametrize(("deadline", "supports"), [(70, 1.0), (69, 0.75)])
    def test_algorithm_3_delays_a_helper_that_has_just_given_support(self, deadline, supports):
        # With both needs real, it clears "a" from 20 to 25 s, and reaches "b" at 45 s, not 20 s.
        tasks = house("a", 10), house("b", -10, deadline=deadline)
        situation = situation_of(scout("s1", 10), scout("s2", -10), dozer(), *tasks, discount=1)
        assert score(situation, s1="a", s2="b") == pytest.approx(800 + 400 * supports)


@pytest.mark.parametrize(
    ("planner", "choice"), [("aura", "far"), ("aura-paper", "far"), ("greedy", "near")]
)
def test_figure_1_the_farther_debris_task_is_chosen_for_being_near_the_searches(planner, choice):
    # There is time for one pile. A helper must arrive within 45 s of a need showing, at 110 s.
    searches = [
        house(name, 100, y, duration=100, deadline=250) for name, y in (("h1", 10), ("h2", -10))
    ]
    piles = [
        rubble(name, x, duration=200, deadline=300) for name, x in (("near", -40), ("far", 90))
    ]
    situation = situation_of(scout("s1", y=10), scout("s2", y=-10), dozer(), *searches, *piles)
    assert words_of(solve(situation, planner))["dozer"].split()[0] == choice


@pytest.mark.parametrize("planner", ["aura", "aura-paper"])
def test_two_helpers_do_not_crowd_one_task(planner):
    # Each pile beside the house is worth going to for the support, but only for one helper.
    piles = [
        rubble(name, x, y, duration=200, deadline=350)
        for name, x, y in (("beside_1", 100, 5), ("beside_2", 100, -9), ("home", -10, 0))
    ]
    task = house(x=100, duration=100, deadline=230)
    situation = situation_of(scout(), dozer("a"), dozer("b"), task, *piles)
    routes = words_of(solve(situation, planner))
    assert {routes[robot].removeprefix("@house ") for robot in "ab"} == {"beside_1", "home"}


@pytest.mark.parametrize("planner", ["aura", "aura-paper"])
def test_one_helper_stands_by_where_no_task_is_near(planner):
    situation = situation_of(scout(), dozer("a"), dozer("b"), house(x=100, deadline=140))
    assert sorted(words_of(solve(situation, planner)).values()) == ["@house", "house"]


def test_a_gain_below_epsilon_is_refused():
    situation = situation_of(dozer(), rubble(value=0.5))
    assert words_of(solve(situation, "aura-paper")) == {}
    assert words_of(solve(situation, "aura-paper", SolveOptions(epsilon=0.1))) == {
        "dozer": "rubble"
    }


def test_the_last_bundle_position_is_filled():
    situation = situation_of(dozer(), *(rubble(f"t{i}", i) for i in range(5)))
    assert len(solve(situation, "aura-paper", SolveOptions(max_tasks=3)).route("dozer")) == 3


@given(st.integers(0, 10**6), st.sampled_from([0.01, 1, 50]), st.sampled_from([None, 1, 2, 3]))
def test_every_round_raises_the_score_by_epsilon_and_keeps_the_constraints(seed, epsilon, limit):
    situation = random_situation(seed)
    market = market_for(situation)
    last_plan, last_score = unpack_routes(situation, market.paths), market.score
    for _ in solve_assignment(market, epsilon, limit):
        plan = unpack_routes(situation, market.paths)
        if plan == last_plan:
            continue
        fresh_score = score_trial(market)
        assert fresh_score >= last_score + epsilon - 1e-9
        assert set(Counter(task for task, _ in plan.performed()).values()) <= {1}
        for robot in situation.robots:
            assert len(plan.route(robot.id)) <= (limit or math.inf)
            for task in (situation.task[t] for t, owner in plan.performed() if owner == robot.id):
                assert situation.can(robot, task, task.requires)
        last_plan, last_score = plan, fresh_score
    assert unpack_routes(situation, market.paths) == last_plan
