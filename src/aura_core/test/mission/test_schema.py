"""Keeps the JSON Schema and the manual in step with the reader."""

import json
import re
from importlib import resources
from pathlib import Path

import pytest
import yaml

from aura_core.mission.files import dump_mission, limits
from aura_core.mission.files.events import ACTIONS, EVENT_FIELDS
from aura_core.mission.files.members import NEED_FIELDS, ROBOT_FIELDS, TASK_FIELDS
from aura_core.mission.files.nodes import Scalar, Source
from aura_core.mission.files.reader import MISSION_FIELDS
from aura_core.mission.files.simulation import OBSTRUCTION_FIELDS, SIMULATION_FIELDS
from aura_core.mission.files.tables import TABLE_FIELDS

SCHEMA = json.loads(
    resources.files("aura_core.mission.files").joinpath("mission.schema.json").read_bytes()
)
PARTS = {"mission": SCHEMA, **SCHEMA["definitions"]}
FIELDS = {
    "mission": MISSION_FIELDS,
    "robot": ROBOT_FIELDS,
    "task": TASK_FIELDS,
    "need": NEED_FIELDS,
    "table": TABLE_FIELDS,
    "simulation": SIMULATION_FIELDS,
    "obstruction": OBSTRUCTION_FIELDS,
    "event": EVENT_FIELDS,
}
MANUAL = (Path(__file__).resolve().parents[4] / "docs/mission-files.md").read_text("utf-8")


def example(language):
    return re.search(f"```{language}\n(.*?)```", MANUAL, re.DOTALL).group(1)


@pytest.mark.parametrize("part", FIELDS)
def test_keys_match(part):
    fields = FIELDS[part]
    assert set(PARTS[part]["properties"]) == set(fields)
    assert set(PARTS[part].get("required", ())) == {key for key in fields if fields[key].required}
    assert PARTS[part]["additionalProperties"] is False
    assert [key for key in fields if f"`{key}`" not in MANUAL] == []


def test_actions_and_counts_match():
    assert [choice["required"] for choice in PARTS["event"]["oneOf"]] == [[a] for a in ACTIONS]
    assert SCHEMA["properties"]["robots"]["anyOf"][0]["maxItems"] == limits.ROBOTS
    assert SCHEMA["properties"]["tasks"]["anyOf"][0]["maxItems"] == limits.TASKS
    assert PARTS["task"]["properties"]["may_need"]["maxItems"] == limits.NEEDS_PER_TASK
    assert PARTS["capabilities"]["maxItems"] == limits.CAPABILITIES_PER_ROBOT
    assert PARTS["simulation"]["properties"]["events"]["maxItems"] == limits.EVENTS
    assert PARTS["simulation"]["properties"]["obstructions"]["maxItems"] == limits.OBSTRUCTIONS


@pytest.mark.parametrize("part", FIELDS)
def test_ranges_match(part):
    jsonschema = pytest.importorskip("jsonschema")
    for key, rule in PARTS[part]["properties"].items():
        for number in (-1, 0, 1, 2) if rule.get("type") == ["number", "string"] else ():
            try:
                FIELDS[part][key].read(Scalar(Source("test"), 1, str(number)))
                accepted = True
            except ValueError:
                accepted = False
            assert jsonschema.Draft7Validator(rule).is_valid(number) == accepted, (key, number)


def test_the_manuals_mission_loads_and_fits_the_schema(load):
    jsonschema = pytest.importorskip("jsonschema")
    mission = load(example("yaml"))
    assert mission.warnings == ()
    jsonschema.validate(yaml.safe_load(example("yaml")), SCHEMA)
    jsonschema.validate(yaml.safe_load(dump_mission(mission)), SCHEMA)
    with pytest.raises(jsonschema.ValidationError):
        jsonschema.validate({"simulation": {"events": [{"at": 1, "slow_robot": "a"}]}}, SCHEMA)


def test_the_manuals_table_holds_the_same_tasks(load):
    assert load("tasks: tasks.csv", tasks=example("csv")).tasks == load(example("yaml")).tasks
