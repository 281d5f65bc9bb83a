import math

import pytest

from aura_core.experiments.scenarios import disaster_relief
from aura_core.mission.model import FieldError


def test_the_default_is_the_papers_mission():
    mission = disaster_relief(seed=4)
    assert [robot.capabilities[0] for robot in mission.robots] == ["search"] * 4 + ["debris"] * 4
    assert [task.value for task in mission.tasks] == [400] * 4 + [100] * 8
    assert all(0.2 <= task.may_need[0].probability <= 0.5 for task in mission.tasks[:4])
    assert mission == disaster_relief(seed=4) != disaster_relief(seed=5)


def test_deadlines_come_in_batches_of_one_task_for_each_robot():
    mission = disaster_relief(6, 60)
    for kind, low, high in (("search", 50, 250), ("debris", 0, 400)):
        for index, task in enumerate(task for task in mission.tasks if task.requires == kind):
            earliest = math.dist(task.position, (1000, 1000)) / 5 + 300 + 500 * (index // 3)
            assert low <= task.deadline - earliest <= high + 0.1


def test_the_probability_does_not_move_the_tasks():
    low, high = (disaster_relief(probability=p).tasks for p in (0.1, 0.9))
    assert [(t.position, t.deadline) for t in low] == [(t.position, t.deadline) for t in high]


def test_an_impossible_size_is_named():
    with pytest.raises(FieldError, match="search_robots"):
        disaster_relief(4, search_robots=5)
