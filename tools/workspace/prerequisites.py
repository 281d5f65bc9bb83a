"""Checks of what set-up needs from the machine, each with its remedy."""

import platform
import shutil
import subprocess
import sys
from collections.abc import Mapping

from workspace.console import SetupError
from workspace.settings import Settings

WHEEL_PYTHONS = ("3.12", "3.13", "3.11", "3.10")

_VERSION = "import sys; print('%d.%d' % sys.version_info[:2])"
_HEADERS = (
    "import os, sysconfig; assert os.path.exists(sysconfig.get_path('include') + '/Python.h')"
)


def check_platform(settings: Settings) -> None:
    """Fail unless ROS 2 is sourced or its wheels exist for this machine."""
    system, machine = platform.system(), platform.machine()
    if settings.sourced_ros or (system, machine, platform.libc_ver()[0]) == (
        "Linux",
        "x86_64",
        "glibc",
    ):
        return
    raise SetupError(
        f"the ROS 2 wheels need Linux on x86_64 with glibc, and this is {system} on {machine}. "
        "Install ROS 2 Jazzy or Kilted (https://docs.ros.org), source it and try again. "
        "The `aura` command alone needs no ROS: pip install ./src/aura_core"
    )


def check_build_tools(env: Mapping[str, str]) -> None:
    """Fail unless the tools that compile messages are installed, naming all that are missing."""
    tools = {
        "a C compiler": (env.get("CC") or "cc", "build-essential"),
        "a C++ compiler": (env.get("CXX") or "c++", "build-essential"),
        "make": ("make", "build-essential"),
        "cmake": ("cmake", "cmake"),
    }
    missing = {
        name if name == command else f"{name} ({command})": package
        for name, (command, package) in tools.items()
        if not shutil.which(command.split()[0], path=env.get("PATH"))
    }
    if missing:
        raise SetupError(
            f"building the ROS 2 messages needs {', '.join(missing)}. On Debian or Ubuntu: "
            f"sudo apt install {' '.join(sorted(set(missing.values())))}"
        )


def find_python(settings: Settings) -> str:
    """Return an interpreter that suits this ROS 2 and can make a venv and compile messages."""
    env = settings.user_env
    candidates = [sys.executable]
    if not settings.chosen_python:
        candidates += ["/usr/bin/python3", *(f"python{version}" for version in WHEEL_PYTHONS)]
    problem = None
    for python in candidates:
        version = _ask(python, _VERSION, env)
        if settings.sourced_ros:
            suits = _ask(python, "import rclpy.node", env) is not None
        else:
            suits = version in WHEEL_PYTHONS
        if not suits:
            continue
        parts = (("venv", "venv module", "import ensurepip, venv"), ("dev", "headers", _HEADERS))
        missing = {
            f"python{version}-{suffix}": part
            for suffix, part, code in parts
            if _ask(python, code, env) is None
        }
        if not missing:
            return python
        problem = problem or (
            f"{python} lacks its {' and '.join(missing.values())}. "
            f"On Debian or Ubuntu: sudo apt install {' '.join(missing)}"
        )
    if problem:
        raise SetupError(problem)
    if settings.sourced_ros:
        raise SetupError(
            f"ROS 2 is sourced from {settings.sourced_ros}, but {sys.executable} cannot import "
            "its rclpy. Set AURA_PYTHON to the Python that this ROS 2 was built for."
        )
    raise SetupError(
        f"the ROS 2 wheels need Python 3.10 to 3.13, and this is {platform.python_version()}. "
        "Install one of those and name it in AURA_PYTHON, or source a ROS 2 installation."
    )


def _ask(python: str, code: str, env: Mapping[str, str]) -> str | None:
    """Return what the code prints in that interpreter, or None if it fails."""
    try:
        return subprocess.check_output(
            [python, "-c", code],
            env=env,
            stdin=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            text=True,
        ).strip()
    except (OSError, subprocess.CalledProcessError):
        return None
