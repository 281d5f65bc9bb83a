"""What the user asked for, read from environment variables."""

import json
import os
import re
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

from workspace.console import SetupError
from workspace.state import digest

ROOT = Path(__file__).resolve().parents[2]
DISTROS = ("jazzy", "kilted")
ADDED_PATHS = "_AURA_ADDED_PATHS"
"""The variable in which ``./run`` lists its additions to search paths, for a nested call."""

# Script shebangs and ROS's CMake files do not quote the paths of the build directory.
_PLAIN_PATH = re.compile(r"[\w/.+@~-]+")


@dataclass(frozen=True)
class Settings:
    """Where to build, and against which ROS 2."""

    root: Path
    build_dir: Path
    distro: str
    sourced_ros: Path | None
    """The prefix of the ROS 2 that the user sourced, or None to use wheels."""
    chosen_python: bool
    """Whether AURA_PYTHON named the running interpreter."""
    constraints: Path | None
    user_env: Mapping[str, str]

    @classmethod
    def from_environment(cls, environ: Mapping[str, str], root: Path = ROOT) -> "Settings":
        """Read and check the settings."""
        env = _without_outer_run(environ)
        if re.search(r"[:;]", str(root)):
            raise SetupError(f"search paths cannot hold the ':' or ';' in {root}. Move it.")
        sourced_ros = _sourced_ros(env)
        return cls(
            root=root,
            build_dir=_build_dir(env, root),
            distro=_distro(env, sourced_ros),
            sourced_ros=sourced_ros,
            chosen_python=bool(env.get("AURA_PYTHON")),
            constraints=_constraints(env),
            user_env=env,
        )

    @property
    def venv(self) -> Path:
        """The virtual environment."""
        return self.build_dir / "venv"

    @property
    def python(self) -> Path:
        """The virtual environment's interpreter."""
        return self.venv / "bin" / "python"

    @property
    def build(self) -> Path:
        """The build base of colcon."""
        return self.build_dir / "build"

    @property
    def install(self) -> Path:
        """The install base of colcon, with one prefix for each package."""
        return self.build_dir / "install"

    @property
    def log(self) -> Path:
        """Where the output of set-up steps goes."""
        return self.build_dir / "log"


def _without_outer_run(environ: Mapping[str, str]) -> dict[str, str]:
    """Undo an enclosing ``./run``, whose wheels would otherwise pass for a sourced ROS 2."""
    env = dict(environ)
    for name, added in json.loads(env.pop(ADDED_PATHS, "{}")).items():
        kept = [path for path in env.pop(name, "").split(os.pathsep) if path and path not in added]
        if kept:
            env[name] = os.pathsep.join(kept)
    # The wheels' start-up hook sets the library path only while this is unset.
    env.pop("_ROS_WHEELS_BOOTSTRAP_COMPLETE", None)
    return env


def _sourced_ros(env: Mapping[str, str]) -> Path | None:
    for prefix in filter(None, env.get("AMENT_PREFIX_PATH", "").split(os.pathsep)):
        if Path(prefix, "share/ament_index/resource_index/packages/rclpy").exists():
            return Path(prefix)
    return None


def _distro(env: Mapping[str, str], sourced_ros: Path | None) -> str:
    wanted = env.get("AURA_ROS_DISTRO")
    if wanted and wanted not in DISTROS:
        raise SetupError(f"AURA_ROS_DISTRO={wanted} is not supported. Use {' or '.join(DISTROS)}.")
    sourced = env.get("ROS_DISTRO") if sourced_ros else None
    if wanted and sourced and wanted != sourced:
        raise SetupError(
            f"AURA_ROS_DISTRO={wanted}, but ROS 2 {sourced} is sourced. "
            "Unset AURA_ROS_DISTRO, or use a shell with no ROS 2 sourced."
        )
    return sourced or wanted or DISTROS[0]


def _build_dir(env: Mapping[str, str], root: Path) -> Path:
    if chosen := env.get("AURA_BUILD_DIR"):
        path = Path(chosen).resolve()
    elif _PLAIN_PATH.fullmatch(str(root)):
        path = root / ".aura"
    else:
        cache = Path(env.get("XDG_CACHE_HOME") or Path.home() / ".cache")
        path = cache.resolve() / "aura" / digest(str(root))[:12]
    if not _PLAIN_PATH.fullmatch(str(path)):
        raise SetupError(
            f"ROS 2 cannot build in '{path}'. "
            "Set AURA_BUILD_DIR to a path without spaces or special characters."
        )
    return path


def _constraints(env: Mapping[str, str]) -> Path | None:
    name = env.get("AURA_PIP_CONSTRAINTS")
    if not name:
        return None
    if not Path(name).is_file():
        raise SetupError(f"AURA_PIP_CONSTRAINTS={name} is not a file. Correct it or unset it.")
    return Path(name).resolve()
