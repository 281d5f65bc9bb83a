"""Writing result files."""

from __future__ import annotations

import os
from pathlib import Path

from aura_core.mission.model import MissionError


def check_writable(path: Path) -> None:
    """Raise MissionError now if `write_text` is bound to fail, before the work is done."""
    folder = next(parent for parent in path.absolute().parents if parent.exists())
    if path.is_dir():
        raise MissionError(f"cannot write {path}: it is a folder, so name a file in it")
    if not folder.is_dir():
        raise MissionError(f"cannot write {path}: {folder} is not a folder")
    if not os.access(path if path.exists() else folder, os.W_OK):
        raise MissionError(f"cannot write {path}: permission denied")


def write_text(path: Path, text: str) -> None:
    """Write a file whole or not at all, making its folder if need be."""
    check_writable(path)
    try:
        if path.exists() and not path.is_file():  # Such as /dev/stdout, which must not be replaced.
            path.write_text(text, encoding="utf-8")
            return
        path = path.resolve()
        path.parent.mkdir(parents=True, exist_ok=True)
        partial = path.with_name(f".{path.name}.{os.getpid()}.partial")
        try:
            partial.write_text(text, encoding="utf-8")
            partial.replace(path)
        finally:
            partial.unlink(missing_ok=True)
    except OSError as error:
        raise MissionError(f"cannot write {path}: {error.strerror}") from error
