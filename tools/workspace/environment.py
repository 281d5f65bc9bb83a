"""The environment variables of set-up steps and of the user's command.

They are worked out here rather than by sourcing colcon's scripts, which is slower and would read
files that another process may be rebuilding.
"""

import json
import os
from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path

from workspace.packages import Package
from workspace.settings import ADDED_PATHS, Settings


def run_environment(settings: Settings, packages: Sequence[Package] = ()) -> dict[str, str]:
    """Return the user's environment with the venv, ROS 2 and these built packages added."""
    paths: dict[str, list[Path]] = defaultdict(list)
    for package in packages:
        prefix = settings.install / package.name
        paths["AMENT_PREFIX_PATH"].append(prefix)
        paths["PATH"] += prefix.glob("bin")
        if package.is_python:
            # Code comes straight from the sources; the build holds the entry points' metadata.
            paths["PYTHONPATH"] += [package.path, settings.build / package.name]
        else:
            paths["CMAKE_PREFIX_PATH"].append(prefix)
            paths["LD_LIBRARY_PATH"].append(prefix / "lib")
        for pattern in ("lib/python*/*-packages", "local/lib/python*/*-packages"):
            paths["PYTHONPATH"] += prefix.glob(pattern)
    paths["PATH"].append(settings.venv / "bin")

    env = dict(settings.user_env)
    if not settings.sourced_ros:
        paths["AMENT_PREFIX_PATH"].append(settings.venv)
        paths["CMAKE_PREFIX_PATH"].append(settings.venv)
        env.update(ROS_DISTRO=settings.distro, ROS_VERSION="2", ROS_PYTHON_VERSION="3")
    added = {name: [str(path) for path in entries] for name, entries in paths.items()}
    for name, entries in added.items():
        env[name] = os.pathsep.join(filter(None, [*entries, env.get(name)]))
    env[ADDED_PATHS] = json.dumps(added)
    env["VIRTUAL_ENV"] = str(settings.venv)
    # The matrices are small, and a thread pool in every node would only compete for cores.
    env.setdefault("OPENBLAS_NUM_THREADS", "1")
    return env
