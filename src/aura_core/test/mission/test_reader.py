import gc
import json
import math
import pickle
import subprocess
import sys

import pytest
import yaml

from aura_core.mission.files import (
    MissionFileError,
    load_mission,
    parse_task,
    syntax,
)
from aura_core.mission.mission import Mission
from aura_core.mission.model import MissionError, Need, Robot, Task

TEXT = """\
format: 1
discount: 0.9
robots:
  - {id: scout_1, capabilities: [search, debris], position: [0, 1], speed: 5, flying: true}
tasks:
  - id: Café
    position: [600, 250]
    requires: search
    value: 400
    duration: 300
    deadline: 620
    may_need:
      - {capability: debris, probability: 0.4, known_after: 50, duration: 60}
      - {capability: debris, probability: 0, known_after: 300, duration: 10}
"""
NEEDS = (Need("debris", 0.4, 50, 60), Need("debris", 0, 300, 10))
MISSION = Mission(
    robots=(Robot("scout_1", ("search", "debris"), (0, 1), 5, flying=True),),
    tasks=(Task("Café", (600, 250), "search", 400, 300, 620, may_need=NEEDS),),
    discount=0.9,
)
TASK = "position: [0, 0], requires: search, value: 1, duration: 10"


@pytest.mark.parametrize(
    "content",
    [
        TEXT,
        TEXT.replace("\n", "\r\n"),
        TEXT.replace("\n", "\r"),
        TEXT.replace(" ", "\xa0"),
        TEXT.replace("known_after", "Known After").replace("search", "' SEARCH '"),
        TEXT.replace("[600, 250]", "{Y: 250, x: 0.6 km}").replace("true", "Yes"),
        f"---\n{TEXT}---\n",
        *(TEXT.encode(e) for e in ("utf-8-sig", "utf-16", "utf-16-be", "utf-16-le", "utf-32")),
    ],
    ids=lambda _: "",
)
def test_every_spelling_gives_the_same_mission(load, content):
    mission = load(content)
    assert mission == MISSION
    assert mission.warnings == ()


def test_reads_without_libyaml(load, problems, monkeypatch):
    monkeypatch.setattr(syntax, "_LOADER", yaml.SafeLoader)
    assert load(TEXT) == MISSION
    assert problems("name: a\ntasks: [}")[0].line == 2


def test_json_with_tabs_and_surrogate_escapes(load):
    document = yaml.safe_load(TEXT)
    assert load(json.dumps(document, indent="\t"), "mission.json") == MISSION
    assert load(json.dumps({"name": 'a "🚒" {1}'}), "m.json").name == 'a "🚒" {1}'


def test_json_problems_have_lines(problems):
    (repeated,) = problems('{\n"name": "a",\n"name": "b"}', "m.json")
    assert (repeated.line, repeated.field) == (3, "name")
    (broken,) = problems('{\n"name": "a"\n"frame": "b"}', "m.json")
    assert broken.line == 3
    assert "not valid JSON" in broken.message


def test_a_western_code_page_loads_with_a_warning(load):
    mission = load(TEXT.encode("cp1252"))
    assert mission == MISSION
    assert "mission.yaml:6: is not UTF-8 and was read as Windows-1252" in mission.warnings[0]


def test_any_code_page_may_fill_comments(load):
    assert load("# Задача\nname: a".encode("cp1251")).warnings == ()


@pytest.mark.parametrize("text", ["{}", "tasks:", "robots: []\ntasks: null"])
def test_a_mission_may_be_empty_and_is_named_after_its_file(load, text):
    assert load(text, "base.yaml") == Mission(name="base")


@pytest.mark.parametrize("text", ["007", "no", "1e3", "1.10", "12:30", "2026-01-02"])
def test_an_id_keeps_its_spelling(text):
    assert parse_task(f"id: {text}, {TASK}").id == text


def test_merged_keys_may_be_overridden(load):
    mission = load(f"tasks:\n- &a {{id: a, {TASK}}}\n- {{<<: *a, id: b, value: 7}}")
    assert mission.tasks[1] == Task("b", (0, 0), "search", 7, 10)


def test_every_problem_is_listed_once_with_its_place(problems):
    text = TEXT
    for old, new in {
        "scout_1": "scout-1",
        "speed": "sped",
        "value: 400": "value: .nan",
        "deadline: 620": "Duration: 5",
        "0.4": "40",
        "known_after: 300": "known_after: 301",
    }.items():
        text = text.replace(old, new)
    found = problems(f"{text}  - {{id: Café, {TASK}}}\n  - {{{TASK}}}")
    expected = [
        (4, "robot 'scout-1'", "sped", "did you mean 'speed'?"),
        (4, "robot 'scout-1'", "id", "ROS namespace"),
        (9, "task 'Café'", "value", "must be a number"),
        (11, "task 'Café'", "duration", "already given on line 10"),
        (13, "task 'Café', need 1", "probability", "write 40%"),
        (14, "task 'Café', need 2", "known_after", "at most the task's duration (300 s)"),
        (15, "task 'Café'", "id", "already used on line 6"),
        (16, "task 3", "id", "is missing"),
    ]
    assert [(p.line, p.entry, p.field) for p in found] == [row[:3] for row in expected]
    for problem, row in zip(found, expected, strict=True):
        assert row[3] in problem.message
    error = pickle.loads(pickle.dumps(MissionFileError(*found)))
    assert "mission.yaml:9: task 'Café': value: must be a number" in str(error)


@pytest.mark.parametrize(
    ("content", "line", "cause"),
    [
        ("", 1, "is empty"),
        ("- a", 1, "must be a mapping"),
        ("other: 1\nformat: 2", 2, "upgrade AURA"),
        ("format: 0", 1, "must be 1"),
        ("discount: 0", 1, "above 0"),
        ("tasks:\n\t- a", 2, "not tabs"),
        ("name: a\n---\nname: b", 3, "second document"),
        ("name: !include a", 1, "tag"),
        ("\nname: a\x07", 2, "control character"),
        ("{discount: 1,5}", 1, "a comma ends a value"),
        ("{name:a}", 1, "space after the colon"),
        ("map: town.yaml", 1, "town.yaml"),
        ("\nname: Задача".encode("cp1251"), 2, "save the file as UTF-8"),
        ("name: é\n".encode() + b"frame: \xe9", 2, "mixes UTF-8"),
        (b"PK\x03\x04", 0, "workbook"),
    ],
)
def test_refusals_name_the_cause(problems, content, line, cause):
    (problem,) = problems(content)
    assert problem.line == line
    assert cause in problem.message


def test_a_missing_file_is_a_mission_error(tmp_path):
    with pytest.raises(MissionError, match=r"absent\.yaml: cannot be read"):
        load_mission(tmp_path / "absent.yaml")


def test_the_map_is_found_from_the_mission_file(problems, tmp_path):
    (problem,) = problems("map: ../absent.yaml")
    assert problem.field == "map"
    assert problem.message.startswith(f"{tmp_path}/../absent.yaml: cannot be read")


def test_a_capability_that_no_robot_has_is_a_warning(load):
    (warning,) = load(TEXT.replace("capability: debris", "capability: debri")).warnings
    assert ":13: task 'Café', need 1: capability: no robot has 'debri'; did you mean" in warning


def test_a_deadline_that_cannot_be_met_is_no_error():
    assert parse_task(f"id: a, {TASK}, release: 50, deadline: 1").deadline == 1


@pytest.mark.parametrize("form", ["{}", "{{{}}}", "{} # remark"])
def test_parse_task_takes_overrides(form):
    task = parse_task(form.format(TASK), id="007", position=(1.234, -2), value=None)
    assert task == Task("007", (1.234, -2), "search", 1, 10)


def test_parse_task_checks_overrides():
    with pytest.raises(MissionFileError) as caught:
        parse_task(TASK, id="a", position=(math.nan, 0), dedline=5)
    assert [problem.field for problem in caught.value.problems] == ["dedline", "position"]


def test_the_model_imports_no_file_reader():
    code = "import sys, aura_core.mission.model; sys.exit('yaml' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0


def test_garbage_collection_resumes_after_a_refusal(problems):
    problems("")
    assert gc.isenabled()


def test_a_mission_that_lists_no_robot_has_no_such_warning(load):
    assert not load("tasks: {id: a, position: [0, 0], requires: x, value: 1, duration: 1}").warnings
