"""Compile kernels with numba, and cache the machine code. Without numba they run as they are."""

from __future__ import annotations

import hashlib
import logging
import os
import tempfile
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

_Function = TypeVar("_Function", bound=Callable[..., Any])
_log = logging.getLogger(__name__)

try:
    import numba
    from numba.core import event
    from numba.extending import register_jitable
except Exception as error:  # Beside an old `coverage`, as on Ubuntu 24.04, it is no ImportError.
    COMPILED = False
    _log.warning(
        "numba is not available (%s), so planning is about 100 times slower and plans are "
        'poorer. Install it with: pip install numba "coverage>=7.6.1"',
        error,
    )
else:
    COMPILED = not cast(Any, numba.config).DISABLE_JIT

SLOWDOWN = 1 if COMPILED else 100
"""About how many times longer a kernel takes than it does when compiled."""

# Without its runtime numba counts no references, and refuses code that would allocate.
_OPTIONS: dict[str, Any] = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}


def kernel(function: _Function) -> _Function:
    """Mark a kernel that Python calls. It releases the interpreter lock while it runs."""
    if not COMPILED:
        return function
    folder, config = cache_folder(), cast(Any, numba.config)
    users_folder, config.CACHE_DIR = config.CACHE_DIR, str(folder)
    try:
        compile_it = numba.njit(nogil=True, cache=folder is not None, **_OPTIONS)
        return cast(_Function, compile_it(function))
    finally:
        config.CACHE_DIR = users_folder


def subroutine(function: _Function) -> _Function:
    """Mark a function that kernels call. Called from Python, it runs uncompiled."""
    return cast(_Function, register_jitable(**_OPTIONS)(function)) if COMPILED else function


def inline(function: _Function) -> _Function:
    """Mark a subroutine that is so small or so hot that it is copied into each caller."""
    if not COMPILED:
        return function
    return cast(_Function, register_jitable(forceinline=True, **_OPTIONS)(function))


def spliced(function: _Function) -> _Function:
    """Mark a subroutine whose source is pasted into its one caller.

    numba optimises a large callee, such as the rollout, anew for each level of calls above it.
    """
    if not COMPILED:
        return function
    return cast(_Function, numba.njit(inline="always", **_OPTIONS)(function))


@cache
def cache_folder() -> Path | None:
    """Where the machine code is kept, or None if nowhere can be written.

    numba does not notice that a callee in another file has changed, so the folder is named after
    all the kernels' sources.
    """
    digest = hashlib.sha256(numba.__version__.encode())
    for source in sorted(Path(__file__).parent.glob("*.py")):
        digest.update(source.read_bytes())
    # Path.home() raises for a user with no home, as in a container.
    users_cache = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")  # noqa: PTH111
    for base in (
        os.environ.get("NUMBA_CACHE_DIR") or Path(users_cache, "aura"),
        Path(tempfile.gettempdir(), f"aura-{_user()}"),
    ):
        folder = Path(base, f"kernels-{digest.hexdigest()[:16]}")
        if _claim(folder):
            return folder
    _log.warning("No cache folder can be written, so every start compiles. Set NUMBA_CACHE_DIR.")
    return None


def _user() -> int:
    return os.getuid() if hasattr(os, "getuid") else 0


def _claim(folder: Path) -> bool:
    """Make the folder. Code is loaded from it, so one that another user controls will not do."""
    try:
        if folder.parts[0] == "~":
            return False
        folder.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
        if folder.parent.stat().st_uid not in (0, _user()):
            return False
        folder.mkdir(mode=0o700, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
        return folder.stat().st_uid == _user()
    except OSError:
        return False


if COMPILED:

    class _Announcer(event.Listener):
        """Says once why a start is slow. Loading from the cache raises no event."""

        announced = False

        def on_start(self, event: Any) -> None:
            module = event.data["dispatcher"].py_func.__module__ or ""
            if not self.announced and module.startswith(__name__.rpartition(".")[0]):
                self.announced = True
                _log.info("Compiling the planner. This takes about half a minute, once.")

        def on_end(self, event: Any) -> None:
            pass

    event.register("numba:compile", _Announcer())
