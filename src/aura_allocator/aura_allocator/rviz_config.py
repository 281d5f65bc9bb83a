"""An RViz configuration that fits one mission."""

from __future__ import annotations

from pathlib import Path

import yaml

from aura_allocator.markers.layout import Layout
from aura_core.mission.mission import Mission
from aura_core.mission.model import MissionError


def write_rviz_config(template: Path, mission: Mission, folder: Path) -> Path:
    """Write a copy of `template` into `folder`, looking at the mission, and return its path.

    The copy has the mission's frame as its fixed frame. A mission with no tasks and no map has
    no size, so it keeps the template's view.
    """
    try:
        config = yaml.safe_load(template.read_text(encoding="utf-8"))
        manager = config["Visualization Manager"]
        manager["Global Options"]["Fixed Frame"] = mission.frame
        if mission.tasks or mission.map:
            layout = Layout.of(mission)
            x, y = layout.focus
            manager["Views"]["Current"].update(X=x, Y=y, Scale=1 / layout.pixel)
    except OSError as error:
        raise MissionError(f"{template}: cannot be read: {error.strerror}") from None
    except (yaml.YAMLError, UnicodeError, KeyError, TypeError, AttributeError):
        raise MissionError(
            f"{template}: not an RViz configuration with global options and a view. "
            "Save one from RViz."
        ) from None
    copy = folder / template.name
    if copy.resolve() == template.resolve():
        copy = copy.with_stem(f"{template.stem}_fitted")
    folder.mkdir(parents=True, exist_ok=True)
    copy.write_text(yaml.safe_dump(config, sort_keys=False), encoding="utf-8")
    return copy
