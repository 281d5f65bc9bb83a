import json
from pathlib import Path

import pytest

from aura_core.cli import main

DEFAULT_MISSION = "disaster_relief"
MISSION = """
robots: [{id: scout, capabilities: [search], position: [0, 0], speed: 5}]
tasks:
  - {id: house, position: [500, 0], requires: search, value: 300, duration: 50}
  - {id: fire, position: [0, 9], requires: water, value: 100, duration: 50}
"""


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def mission(tmp_path):
    path = tmp_path / "mission.yaml"
    path.write_text(MISSION)
    return str(path)


def test_plan_prints_one_json_object(mission, capsys):
    assert main(["plan", mission, "--json", "--budget", "0.1"]) == 0
    output = capsys.readouterr()
    result = json.loads(output.out)
    step = {"task": "house", "role": "perform", "arrival": 100, "finish": 150}
    assert result["routes"] == {"scout": [step]}
    assert "water" in result["unassigned"]["fire"]
    assert result["expected_loss_percent"] == pytest.approx(25)
    assert result["solve_seconds"] >= 0
    assert "warning:" in output.err


def test_simulate_prints_one_json_object(mission, capsys):
    assert main(["simulate", mission, "--json"]) == 0
    result = json.loads(capsys.readouterr().out)
    assert result["value_loss_percent"] == 25
    ends = {id_: (t["state"], t["robot"], t["finished_at"]) for id_, t in result["tasks"].items()}
    assert ends == {"house": ("done", "scout", 150), "fire": ("missed", None, None)}


def test_plan_explains_who_would_help(capsys):
    assert main(["plan", DEFAULT_MISSION, "--iterations", "200"]) == 0
    rows = [line.split() for line in capsys.readouterr().out.splitlines()]
    (school,) = (row for row in rows if row[:3] == ["school", "debris", "60%"])
    assert school[5].startswith("dozer_")


def test_the_default_mission_shows_a_known_need_and_both_kinds_of_stall(capsys):
    assert main(["simulate", DEFAULT_MISSION, "--iterations", "300"]) == 0
    output = capsys.readouterr().out
    for line in ("found that school needs debris", "recovered at library", "stuck at market"):
        assert line in output
    assert "12 done" in output


@pytest.mark.parametrize("command", ["plan", "simulate"])
@pytest.mark.parametrize(
    ("arguments", "cause"),
    [(["--planner", "best"], "greedy"), (["--budget", "0"], "budget"), (["--seed", "-1"], "seed")],
)
def test_a_bad_option_exits_2_and_is_named(mission, capsys, command, arguments, cause):
    assert main([command, mission, *arguments]) == 2
    output = capsys.readouterr()
    assert cause in output.err.splitlines()[-1]
    assert output.out == ""


def test_a_bad_mission_exits_2_naming_file_entry_and_field(tmp_path, capsys):
    path = tmp_path / "bad.yaml"
    path.write_text(MISSION.replace("speed: 5", "speed: -5"))
    assert main(["plan", str(path)]) == 2
    error = capsys.readouterr().err
    assert all(word in error for word in ("bad.yaml", "scout", "speed"))


@pytest.mark.parametrize(
    ("arguments", "file"),
    [
        (["plan", "--plot"], "aura_plan.png"),
        (["simulate"], "aura_replay.html"),
        (["simulate", "--replay", "runs/first.html"], "runs/first.html"),
    ],
)
def test_a_pictures_path_stays_out_of_the_json(mission, capsys, arguments, file):
    command, *flags = arguments
    assert main([command, mission, "--json", "--iterations", "9", *flags]) == 0
    output = capsys.readouterr()
    assert json.loads(output.out)["mission"] == "mission"
    assert output.err.endswith(f": {Path.cwd() / file}\n")
    assert Path(file).stat().st_size > 0


def test_no_replay_writes_nothing(mission):
    assert main(["simulate", mission, "--iterations", "9", "--no-replay"]) == 0
    assert [path.name for path in Path().iterdir()] == ["mission.yaml"]


def test_only_a_replay_that_was_asked_for_can_fail_the_run(mission, capsys):
    Path("aura_replay.html").mkdir()
    assert main(["simulate", mission, "--iterations", "9"]) == 0
    assert "warning: no replay" in capsys.readouterr().err
    assert main(["simulate", mission, "--replay", "aura_replay.html"]) == 2
    assert capsys.readouterr().out == ""


def test_the_replay_never_replaces_the_mission(mission):
    assert main(["simulate", mission, "--replay", "mission.yaml"]) == 2
    assert Path(mission).read_text() == MISSION
