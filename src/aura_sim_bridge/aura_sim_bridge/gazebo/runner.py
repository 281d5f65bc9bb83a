"""Starts Gazebo through ros_gz_sim's launch file, and leaves none of it behind.

That file runs Gazebo under a shell, which passes no signal on, and Gazebo puts its server and
its window in process groups of their own. What they all share is the session that is made here.
"""

from __future__ import annotations

import os
import shlex
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Callable, Iterable
from contextlib import suppress
from itertools import takewhile
from pathlib import Path
from typing import IO

_GRACE = 3.0
"""Seconds that Gazebo gets to end by itself. Launch and the demo give this process 5."""

_POLL = 0.05


def main() -> int:
    """The `gazebo_runner` executable. Its arguments are those of `gz sim`."""
    return run_contained(launch_command(takewhile(lambda word: word != "--ros-args", sys.argv[1:])))


def launch_command(arguments: Iterable[str]) -> list[str]:
    """The command that starts Gazebo. The launch file hands `arguments` to a shell."""
    gz_args = f"gz_args:={shlex.join(arguments)}"
    return ["ros2", "launch", "--noninteractive", "ros_gz_sim", "gz_sim.launch.py", gz_args]


def run_contained(command: list[str]) -> int:
    """Run until a signal comes (0) or the command ends (1), then end all that it started."""
    signals: list[int] = []
    for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
        signal.signal(number, lambda number, frame: signals.append(number))
    signal.pthread_sigmask(signal.SIG_UNBLOCK, [signal.SIGINT])  # The launch files block it.
    # Two processes watch each other, so that one is left to clean up if the other is killed.
    parent, runner = os.getppid(), os.getpid()
    keeper = os.fork()
    if keeper == 0:
        os.setsid()
        return _keep(command, lambda: bool(signals) or os.getppid() != runner)
    while not signals and os.getppid() == parent:
        if os.waitpid(keeper, os.WNOHANG)[0]:
            _end_session(keeper)
            return 0 if signals else 1
        time.sleep(_POLL)
    os.kill(keeper, signal.SIGTERM)
    os.waitpid(keeper, 0)
    _end_session(keeper)
    return 0


def _keep(command: list[str], should_stop: Callable[[], bool]) -> int:
    launch = subprocess.Popen(
        command,
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        env={**os.environ, "PYTHONUNBUFFERED": "1"},
    )
    try:
        relay = threading.Thread(target=_relay, args=(launch.stdout, should_stop), daemon=True)
        relay.start()
        while launch.poll() is None and not should_stop():
            time.sleep(_POLL)
    finally:
        _end_session(os.getpid())
    relay.join(1.0)
    if not should_stop():
        print("Gazebo has ended.", file=sys.stderr)
    return 0


def _relay(output: IO[bytes], is_stopping: Callable[[], bool]) -> None:
    """Show Gazebo's output, but not how launch takes the end of its shell for a crash."""
    for line in output:
        if not is_stopping():
            with suppress(OSError):
                os.write(sys.stdout.fileno(), line)


def _end_session(session: int) -> None:
    deadline = time.monotonic() + _GRACE
    asked: set[int] = set()
    while members := _members(session):
        late = time.monotonic() > deadline
        for pid in members if late else members - asked:
            with suppress(ProcessLookupError):
                os.kill(pid, signal.SIGKILL if late else signal.SIGINT)
        asked |= members
        time.sleep(_POLL)


def _members(session: int) -> set[int]:
    """The session's living processes, but for this one."""
    found = set()
    for path in Path("/proc").iterdir():
        with suppress(OSError, ValueError):
            if os.getsid(int(path.name)) == session:
                state = (path / "stat").read_bytes().rpartition(b")")[2].split()[0]
                found |= set() if state == b"Z" else {int(path.name)}
    return found - {os.getpid()}
