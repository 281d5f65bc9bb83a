"""Reading and writing mission files. The format is described in docs/mission-files.md."""

from aura_core.mission.files.problems import MissionFileError, Problem
from aura_core.mission.files.reader import load_mission, parse_task
from aura_core.mission.files.writer import dump_mission

__all__ = ["MissionFileError", "Problem", "dump_mission", "load_mission", "parse_task"]
