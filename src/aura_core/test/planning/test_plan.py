import math

import pytest
from planning_cases import dozer, house, need, plan_of, rubble, scout, situation_of, words_of

from aura_core.mission.model import FieldError
from aura_core.planning.plan import SolveOptions


def test_fitting_drops_what_is_gone_or_not_allowed():
    situation = situation_of(
        dozer("a"),
        dozer("b"),
        house(),
        rubble("x"),
        rubble("y"),
        barred=frozenset({("a", "y")}),
    )
    plan = plan_of(a="gone house x y x", b="x @house y", left="y")
    assert words_of(plan.fitted_to(situation)) == {"a": "x", "b": "y"}


def test_fitting_puts_an_engaged_task_first_with_its_robot():
    situation = situation_of(dozer("a"), dozer("b"), rubble("x"), rubble("y"), engaged={"b": "x"})
    assert words_of(plan_of(a="x", b="y").fitted_to(situation)) == {"b": "x y"}


def test_fitting_drops_a_stand_by_for_a_need_that_is_not_anticipated():
    situation = situation_of(scout(), dozer(), house("a", needs=[need(0)]), house("b"))
    fitted = plan_of(scout="a b", dozer="@a @b").fitted_to(situation)
    assert words_of(fitted)["dozer"] == "@b"


@pytest.mark.parametrize(
    ("field", "value"),
    [("budget", 0), ("budget", math.nan), ("samples", 0), ("seed", -1), ("max_tasks", 0)],
)
def test_a_bad_option_is_named(field, value):
    with pytest.raises(FieldError, match=field):
        SolveOptions(**{field: value})
