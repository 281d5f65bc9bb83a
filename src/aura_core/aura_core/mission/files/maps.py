"""Reads the map that a mission names."""

from __future__ import annotations

from pathlib import Path

from aura_core.mission.model import MissionError
from aura_core.mission.travel import Travel


def load_map(path: Path) -> Travel:
    """Travel on the Nav2 map at `path`. The text of a MissionError is reported at `map:`."""
    raise MissionError(
        f"maps are not supported, so {path} cannot be used; remove the key for straight lines"
    )
