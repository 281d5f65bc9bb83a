"""Solves mixed-integer linear programs with HiGHS, in a process of its own.

HiGHS can overrun its time limit by far, prints to standard output whatever it is told, and in
some SciPy releases holds the interpreter lock, which would silence a node. A process can be
muted and stopped. This file is also that process's script, so it imports nothing of AURA.
"""

from __future__ import annotations

import atexit
import contextlib
import logging
import math
import os
import pickle
import queue
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Iterable
from dataclasses import dataclass, field
from importlib import import_module
from typing import Any

_GRACE = 0.25
"""Seconds past the limit after which the process is stopped."""
_log = logging.getLogger(__name__)


@dataclass
class Program:
    """Minimise the cost of variables that run from 0 to a bound, under linear constraints."""

    costs: list[float] = field(default_factory=list)
    bounds: list[float] = field(default_factory=list)
    integer: list[bool] = field(default_factory=list)
    entries: list[tuple[int, int, float]] = field(default_factory=list)
    ranges: list[tuple[float, float]] = field(default_factory=list)

    def variable(self, cost: float = 0.0, bound: float = 1.0, *, integer: bool = True) -> int:
        """Add a variable, by default a binary one, and return its index."""
        self.costs.append(float(cost))
        self.bounds.append(float(bound))
        self.integer.append(integer)
        return len(self.costs) - 1

    def constrain(
        self, terms: Iterable[tuple[int, float]], low: float = -math.inf, high: float = math.inf
    ) -> None:
        """Keep the sum of (variable, factor) terms within a range."""
        self.entries += [(len(self.ranges), column, float(factor)) for column, factor in terms]
        self.ranges.append((float(low), float(high)))


@dataclass(frozen=True)
class Solution:
    """The best `values` found, if any, with their `cost`, and a bound on the least cost."""

    values: list[float] | None = None
    cost: float = math.inf
    bound: float = -math.inf


class Solver:
    """One process, which solves one program at a time and ends when this one does."""

    processor_seconds = 0.0
    """The processor time of all solves so far, which `time.process_time` does not see."""

    def __init__(self) -> None:
        self._process = subprocess.Popen(
            [sys.executable, __file__], stdin=subprocess.PIPE, stdout=subprocess.PIPE
        )
        self._answers: queue.SimpleQueue[Any] = queue.SimpleQueue()
        self._loaded = False
        threading.Thread(target=self._listen, daemon=True).start()
        atexit.register(self.stop)

    @classmethod
    def acquire(cls) -> Solver:
        """A solver that is loaded and idle. The first takes as long as importing SciPy."""
        try:
            solver = _idle.pop()
        except IndexError:
            solver = cls()
        if not solver._loaded and solver._answers.get() is None:
            solver.stop()
            raise RuntimeError("CTAS could not start its solver, which needs SciPy 1.11 or later")
        solver._loaded = True
        return solver

    @property
    def alive(self) -> bool:
        """Whether it can solve. One that overran has been stopped."""
        return self._process.poll() is None

    def release(self) -> None:
        """Keep it for the next solve, or else begin to load another."""
        _idle.append(self if self.alive else Solver())

    def solve(self, program: Program, seconds: float, at_most: float) -> Solution:
        """The best that HiGHS finds in about `seconds`. It is stopped soon after `at_most`."""
        began, answer = time.monotonic(), None
        assert self._process.stdin
        try:
            pickle.dump((vars(program), time.time() + seconds), self._process.stdin)
            self._process.stdin.flush()
            left = began + at_most + _GRACE - time.monotonic()
            answer = self._answers.get(timeout=min(max(left, 0.0), threading.TIMEOUT_MAX))
            if answer is None:
                raise BrokenPipeError
        except queue.Empty:
            Solver.processor_seconds += time.monotonic() - began  # At most.
        except BrokenPipeError:
            _log.warning("The solver of CTAS ended unexpectedly, so this plan is a greedy one.")
        finally:
            if answer is None:
                self.stop()
        if answer is None:
            return Solution()
        Solver.processor_seconds += answer.pop("processor_seconds")
        return Solution(**answer)

    def stop(self) -> None:
        """End the process."""
        atexit.unregister(self.stop)
        self._process.kill()
        self._process.wait()
        with contextlib.suppress(OSError):
            assert self._process.stdin
            self._process.stdin.close()

    def _listen(self) -> None:
        assert self._process.stdout
        with self._process.stdout as answers, contextlib.suppress(EOFError, pickle.PickleError):
            while True:
                self._answers.put(pickle.load(answers))
        self._answers.put(None)


_idle: list[Solver] = []
if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_idle.clear)


def _serve() -> None:
    signal.signal(signal.SIGINT, signal.SIG_DFL)  # Ctrl-C then ends even a running solve, quietly.
    answers = os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_WRONLY), 1)
    import_module("scipy.optimize")
    with contextlib.suppress(EOFError, BrokenPipeError, pickle.PickleError):
        pickle.dump("loaded", answers)
        answers.flush()
        while True:
            fields, deadline = pickle.load(sys.stdin.buffer)
            pickle.dump(_solve(Program(**fields), deadline), answers)
            answers.flush()


def _solve(program: Program, deadline: float) -> dict[str, Any]:
    import numpy as np
    from scipy.optimize import Bounds, LinearConstraint, milp
    from scipy.sparse import csc_matrix

    began = time.process_time()
    rows, columns, factors = np.array(program.entries).T
    where = rows.astype(np.int32), columns.astype(np.int32)  # SciPy 1.11 takes no wider index.
    matrix = csc_matrix((factors, where), shape=(len(program.ranges), len(program.costs)))
    costs = np.array(program.costs)
    scale = np.abs(costs).max() / 1000 or 1.0  # Tolerances are absolute.
    left = deadline - time.time()
    result = milp(
        costs / scale,
        integrality=np.array(program.integer, int),
        bounds=Bounds(0, program.bounds),
        constraints=LinearConstraint(matrix, *np.array(program.ranges).T),
        options={"time_limit": max(left - min(left / 10, 0.5), 0.001)},
    )
    answer: dict[str, Any] = {"processor_seconds": time.process_time() - began}
    if result.x is not None:
        answer.update(values=result.x.tolist(), cost=float(result.fun * scale))
        if result.mip_dual_bound is not None:
            answer["bound"] = float(result.mip_dual_bound * scale)
    return answer


if __name__ == "__main__":
    _serve()
