"""What set-up keeps on disk: the lock, and stamps that record what a finished step was made of."""

import fcntl
import hashlib
import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from workspace.console import SetupError, say

LOCK_NAME = "aura.lock"


def digest(*parts: object) -> str:
    """Return a fingerprint of values that have a stable ``repr``."""
    return hashlib.sha256(repr(parts).encode()).hexdigest()


def read_stamp(path: Path) -> str:
    """Return a stamp's text, which is empty if its step has not finished."""
    try:
        return path.read_text()
    except FileNotFoundError:
        return ""


@contextmanager
def setup_lock(build_dir: Path) -> Iterator[None]:
    """Claim the build directory, waiting for any other set-up in it to end."""
    build_dir.mkdir(parents=True, exist_ok=True)
    entries = {entry.name for entry in build_dir.iterdir()}
    if entries and LOCK_NAME not in entries:
        # Set-up deletes venv/, build/ and install/, which here could be someone's own.
        raise SetupError(
            f"{build_dir} holds files that ./run did not make. "
            "Set AURA_BUILD_DIR to a new or empty directory."
        )
    with (build_dir / LOCK_NAME).open("a") as lock:
        (build_dir / "COLCON_IGNORE").touch()
        (build_dir / ".gitignore").write_text("*\n")
        try:
            fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            say("waiting for another ./run to finish setting up")
            fcntl.flock(lock, fcntl.LOCK_EX)
        os.set_inheritable(lock.fileno(), True)
        yield
