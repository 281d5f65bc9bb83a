"""The bring-up of a real fleet's base station."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path

from aura_allocator.bringup.description import Argument, BringUp, Choices, NodeSpec
from aura_allocator.bringup.station import STATION_ARGUMENTS, mission_path, station_nodes
from aura_core.mission.files import load_mission
from aura_core.mission.mission import Mission
from aura_core.mission.model import MissionError

_ARGUMENTS = (
    Argument(
        "mission", "", "A mission file. Empty starts with no tasks, and takes them as they come."
    ),
    Argument("frame", "", "The frame of all positions. Empty takes the mission file's, or map."),
    Argument("use_sim_time", "false", "Take the time from /clock, as the robots then must too."),
    *STATION_ARGUMENTS,
)


def _nodes(choices: Choices, scratch: Path) -> list[NodeSpec]:
    path, frame = mission_path(choices), choices.text("frame")
    mission = load_mission(path) if path else Mission(frame=frame or "map")
    if frame not in ("", mission.frame):
        raise MissionError(f"frame:={frame} contradicts {path}, whose frame is {mission.frame}")
    nodes = station_nodes(choices, mission, scratch, use_sim_time=choices.flag("use_sim_time"))
    return [
        replace(node, parameters={**node.parameters, "frame": frame})
        if frame and node.name == "allocator"
        else node
        for node in nodes
    ]


BASE_STATION = BringUp(_ARGUMENTS, _nodes)
