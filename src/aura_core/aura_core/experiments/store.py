"""Keeps each trial's result as it ends, so that an interrupted study goes on where it was."""

from __future__ import annotations

import hashlib
import json
from contextlib import suppress
from dataclasses import asdict
from importlib.metadata import PackageNotFoundError, version
from pathlib import Path

from aura_core.experiments.trials import Result, SolveRecord, Trial
from aura_core.mission.model import MissionError


class Store:
    """A file with one line of JSON for each result. Of two for one trial, the later counts."""

    def __init__(self, path: Path) -> None:
        self._path = path
        self._release = _release()
        self._results: dict[str, Result] = {}
        try:
            lines = path.read_bytes().splitlines() if path.exists() else []
        except OSError as error:
            raise MissionError(f"cannot read {path}: {error.strerror}") from error
        for line in lines:
            with suppress(ValueError, KeyError, TypeError):  # An interruption can cut a line short.
                entry = json.loads(line)
                fields = entry["result"]
                solves = tuple(SolveRecord(**solve) for solve in fields.pop("solves"))
                self._results[entry["key"]] = Result(**fields, solves=solves)

    def get(self, trial: Trial) -> Result | None:
        """The result of a trial with the same mission and settings, under this release."""
        return self._results.get(self._key(trial))

    def put(self, trial: Trial, result: Result) -> None:
        """Add a result."""
        key = self._key(trial)
        self._results[key] = result
        entry = {"key": key, "mission": trial.mission.name, "method": trial.method.label}
        try:
            self._path.parent.mkdir(parents=True, exist_ok=True)
            with self._path.open("ab", buffering=0) as stream:
                # The newline comes first, to end a line that was cut short.
                stream.write(b"\n" + json.dumps({**entry, "result": asdict(result)}).encode())
        except OSError as error:
            raise MissionError(f"cannot write {self._path}: {error.strerror}") from error

    def _key(self, trial: Trial) -> str:
        return hashlib.sha256(repr((self._release, trial)).encode()).hexdigest()[:32]


def _release() -> str:
    try:
        return version("aura_core")
    except PackageNotFoundError:
        return ""
