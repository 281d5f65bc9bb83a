"""Writing result files."""

from __future__ import annotations

import os
from pathlib import Path

from aura_core.mission.model import MissionError


def check_writable(path: Path) -> None:
    """Raise MissionError now if writing is bound to fail, before the work is done."""
    try:
        folder = next(parent for parent in path.absolute().parents if parent.exists())
        is_folder, exists = path.is_dir(), path.exists()
    except StopIteration:
        is_folder = True
    except OSError as error:
        raise MissionError(f"cannot write {path}: {error.strerror}") from error
    if is_folder:
        raise MissionError(f"cannot write {path}: it is a folder, so name a file in it")
    if not folder.is_dir():
        raise MissionError(f"cannot write {path}: {folder} is not a folder")
    if not os.access(path if exists else folder, os.W_OK):
        raise MissionError(f"cannot write {path}: permission denied")


def write_text(path: Path, text: str) -> None:
    """Write a file in UTF-8, as `write_bytes` does."""
    write_bytes(path, text.encode())


def write_bytes(path: Path, content: bytes) -> None:
    """Write a file whole or not at all, making its folder if need be."""
    check_writable(path)
    try:
        if path.exists() and not path.is_file():  # Such as /dev/stdout, which must not be replaced.
            path.write_bytes(content)
            return
        path = path.resolve()
        path.parent.mkdir(parents=True, exist_ok=True)
        partial = path.with_name(f".{path.name[:40]}.{os.getpid()}.partial")
        try:
            partial.write_bytes(content)
            partial.replace(path)
        finally:
            partial.unlink(missing_ok=True)
    except OSError as error:
        raise MissionError(f"cannot write {path}: {error.strerror}") from error


def write_new(path: Path, text: str) -> None:
    """Write a file, unless something of that name exists."""
    check_writable(path)
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with path.open("x", encoding="utf-8") as stream:
            stream.write(text)
    except FileExistsError:
        raise MissionError(f"{path} exists and is left as it is: name another file") from None
    except OSError as error:
        raise MissionError(f"cannot write {path}: {error.strerror}") from error
