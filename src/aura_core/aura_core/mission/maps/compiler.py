"""Compiles this package's inner loops with numba. Without numba they run as they are."""

from __future__ import annotations

import hashlib
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

_Function = TypeVar("_Function", bound=Callable[..., Any])

try:
    import numba
except Exception:  # A numba that does not suit its neighbours fails in other ways too.
    COMPILED = False
else:
    COMPILED = not cast(Any, numba.config).DISABLE_JIT

_SOURCES = b"".join(path.read_bytes() for path in sorted(Path(__file__).parent.glob("*.py")))
_DIGEST = hashlib.sha256(_SOURCES).hexdigest()[:12]


def compiled(function: _Function) -> _Function:
    """Mark a loop that Python calls. It releases the interpreter lock while it runs."""
    if not COMPILED:
        return function
    return cast(_Function, cached(numba.njit, function, nogil=True, no_cfunc_wrapper=True))


def subroutine(function: _Function) -> _Function:
    """Mark a function that only compiled functions call, which spares it a wrapper."""
    if not COMPILED:
        return function
    options = {"no_cfunc_wrapper": True, "no_cpython_wrapper": True, "error_model": "numpy"}
    return cast(_Function, numba.extending.register_jitable(**options)(function))


def cached(compiler: Callable[..., Any], function: Any, *signature: Any, **options: Any) -> Any:
    """Apply a numba decorator, and keep the machine code if anywhere can be written."""
    # numba misses a change to a callee in another file, so all the sources name the cache entry.
    function.__qualname__ += f"_{_DIGEST}"
    try:
        return compiler(*signature, cache=True, error_model="numpy", **options)(function)
    except (RuntimeError, OSError):
        return compiler(*signature, error_model="numpy", **options)(function)


def view(array: Any) -> Any:
    """The array as the loops read it quickest: uncompiled, that is with plain Python numbers."""
    return array if COMPILED or not array.size else memoryview(array)
