"""Runs solves beside the executor, so that they never hold up a message."""

from __future__ import annotations

import queue
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from rclpy.node import Node


@dataclass(frozen=True)
class Finished:
    """A job's value or its error, and the real seconds that it took."""

    value: Any
    error: BaseException | None
    seconds: float


class Background:
    """Each job gets a daemon thread, so one that hangs delays neither the next nor shutdown."""

    def __init__(self, node: Node) -> None:
        self._done: queue.SimpleQueue[tuple[Callable[[Finished], object], Finished]] = (
            queue.SimpleQueue()
        )
        self._wake = node.create_guard_condition(self._deliver)
        self._lock = threading.Lock()
        self._closed = False

    def run(self, job: Callable[[], object], then: Callable[[Finished], object]) -> None:
        """Start `job`. `then` is called in the executor's thread when it ends."""
        threading.Thread(target=self._work, args=(job, then), daemon=True).start()

    def close(self) -> None:
        """Drop the results of jobs that are still running. Call it before the node is destroyed."""
        with self._lock:
            self._closed = True

    def _work(self, job: Callable[[], object], then: Callable[[Finished], object]) -> None:
        began, value, error = time.perf_counter(), None, None
        try:
            value = job()
        except BaseException as caught:  # A user's planner may fail in any way.
            error = caught
        self._done.put((then, Finished(value, error, time.perf_counter() - began)))
        with self._lock:
            if not self._closed:
                self._wake.trigger()

    def _deliver(self) -> None:
        while not self._done.empty():
            then, finished = self._done.get()
            then(finished)
