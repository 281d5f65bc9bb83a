"""Writes a mission as YAML."""

from __future__ import annotations

import dataclasses
from collections.abc import Iterable, Mapping
from typing import Any

import yaml

from aura_core.mission.files.events import ACTIONS
from aura_core.mission.files.reader import FORMAT
from aura_core.mission.mission import Mission
from aura_core.mission.model import MissionError
from aura_core.mission.travel import StraightLines
from aura_core.mission.truth import TimedEvent

_ACTION_OF_EVENT = {kind: (action, attribute) for action, (kind, attribute) in ACTIONS.items()}


def dump_mission(mission: Mission) -> str:
    """YAML that `load_mission` reads back as an equal mission. Defaults are left out.

    A map is named by its `map_file`, which is absolute in a mission that was loaded.
    """
    if mission.map_file is None and not isinstance(mission.travel, StraightLines):
        raise MissionError(f"mission {mission.name!r} has a map with no file, so cannot be written")
    # The name is always written, because a file without one is named after its stem.
    document = {"format": FORMAT, "name": mission.name, "frame": None, "discount": None}
    document["map"] = None if mission.map_file is None else str(mission.map_file)
    document |= _fields(dataclasses.replace(mission, map_file=None))
    document = {key: value for key, value in document.items() if value is not None}
    return yaml.safe_dump(
        document, sort_keys=False, default_flow_style=None, allow_unicode=True, width=100
    )


def _fields(entry: Any) -> dict[str, Any]:
    """The fields of a dataclass that differ from their defaults, under the file's keys."""
    action, attribute = _ACTION_OF_EVENT[type(entry)] if isinstance(entry, TimedEvent) else ("", "")
    result = {}
    for field in dataclasses.fields(entry):
        value = getattr(entry, field.name)
        factory = field.default_factory
        default = field.default if factory is dataclasses.MISSING else factory()
        if field.compare and (default is dataclasses.MISSING or value != default):
            result[action if field.name == attribute else field.name] = _plain(value)
    return result


def _plain(value: Any) -> Any:
    """The value in built-in types, even if it was computed with NumPy."""
    if dataclasses.is_dataclass(value):
        return _fields(value)
    if isinstance(value, Mapping):
        return {str(key): _plain(item) for key, item in value.items()}
    if isinstance(value, str):
        return str(value)
    if isinstance(value, Iterable):
        return [_plain(item) for item in value]
    if isinstance(value, int):
        return value
    number = float(value)
    return int(number) if number.is_integer() else number
