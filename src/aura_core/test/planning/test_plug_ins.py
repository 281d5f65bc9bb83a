"""Planners that other packages add through an entry point."""

import sys

import pytest
from planning_cases import dozer, rubble, situation_of, words_of

from aura_core.cli import main
from aura_core.mission.model import MissionError
from aura_core.planning import planners
from aura_core.planning.planners import planner_names, solve

SITUATION = situation_of(dozer(), rubble("a"), rubble("b"))
SOURCE = """
from aura_core.planning.plan import Plan, Step

def last_only(situation, options, running):
    return Plan({robot.id: (Step(situation.tasks[-1].id),) for robot in situation.robots})

def careless(situation, options, running):
    return {"dozer": ["a"]}

def faulty(situation, options, running):
    return 1 / 0

NUMBER = 3
"""
PACKAGES = {
    "first": "last = my_planners:last_only\ncareless = my_planners:careless\n"
    "faulty = my_planners:faulty\nnumber = my_planners:NUMBER\nabsent = no_such_module:plan\n"
    "twice = my_planners:last_only\ngreedy = my_planners:last_only",
    "second": "twice = my_planners:careless",
}


@pytest.fixture(autouse=True)
def installed(tmp_path, monkeypatch):
    (tmp_path / "my_planners.py").write_text(SOURCE)
    for name, entries in PACKAGES.items():
        folder = tmp_path / f"{name}-1.0.dist-info"
        folder.mkdir()
        (folder / "METADATA").write_text(f"Metadata-Version: 2.1\nName: {name}\nVersion: 1.0\n")
        (folder / "entry_points.txt").write_text(f"[aura.planners]\n{entries}\n")
    monkeypatch.syspath_prepend(tmp_path)
    planners._plug_ins.cache_clear()
    yield
    planners._plug_ins.cache_clear()
    sys.modules.pop("my_planners", None)


def test_a_plug_in_is_listed_without_being_imported_and_plans():
    assert "last" in planner_names()
    assert "my_planners" not in sys.modules
    assert words_of(solve(SITUATION, "last")) == {"dozer": "b"}


def test_a_built_in_name_cannot_be_taken(caplog):
    assert planner_names().count("greedy") == 1
    assert "'greedy' from my_planners:last_only in the package first is ignored" in caplog.text
    assert len(solve(SITUATION, "greedy").route("dozer")) == 2


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("absent", "package first.*cannot be loaded.*No module named 'no_such_module'"),
        ("number", "must be a function"),
        ("careless", "must return a Plan"),
        ("faulty", r"failed: ZeroDivisionError.*my_planners.py, line 11"),
        ("twice", "claimed by .* second and .* first"),
    ],
)
def test_a_broken_plug_in_gets_an_error_that_names_the_cause(name, message):
    with pytest.raises(MissionError, match=message):
        solve(SITUATION, name)


def test_a_comparison_goes_on_without_the_broken_ones(tmp_path, capsys):
    mission = str(tmp_path / "mission.yaml")
    main(["generate", mission, "--robots", "2", "--tasks", "2"])
    assert main(["compare", mission, "--jobs", "1", "--iterations", "100"]) == 0
    out, err = capsys.readouterr()
    listed = {line.split()[0] for line in out.splitlines() if line}
    assert {"aura", "ctas-hr", "last"} <= listed
    assert "faulty" not in listed
    assert "faulty is left out" in err
    assert "absent is left out" in err
