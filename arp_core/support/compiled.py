"""The one way that functions get compiled, and where their machine code is kept."""

from __future__ import annotations

import hashlib
import os
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import partial
from pathlib import Path
from typing import Any, TypeVar, cast

import llvmlite
import numba
import numpy
from numba.extending import register_jitable

Function = TypeVar("Function", bound=Callable[..., Any])

FIRST_UNTRIED_NUMBA = (0, 69)
"""pip is held below it. If it comes all the same, only its documented API is used, and plans take longer."""
_IS_TRIED = numba.version_info.short < FIRST_UNTRIED_NUMBA
if _IS_TRIED:
    from .numba_cache import WITHOUT_ALLOCATION, WITHOUT_WRAPPER, attach_cache
else:
    WITHOUT_ALLOCATION = WITHOUT_WRAPPER = {}


def _digest_of_the_compiler() -> str:
    """A digest of all but its own source that a kernel's code depends on. Numba itself tells processors apart."""
    digest = hashlib.sha256(repr((sys.version, numba.__version__, llvmlite.__version__, numpy.__version__)).encode())
    for file in (Path(__file__), Path(__file__).with_name("numba_cache.py")):
        digest.update(file.read_bytes())
    return digest.hexdigest()


_COMPILER = _digest_of_the_compiler()
_DIGESTS: dict[str, str] = {}
_AWAITED: dict[str, Callable[[], bool]] = {}


def _cache_home() -> Path:
    if chosen := os.environ.get("NUMBA_CACHE_DIR"):
        return Path(chosen)
    usual = "~/Library/Caches" if sys.platform == "darwin" else "~/.cache"
    folder = os.environ.get("LOCALAPPDATA" if sys.platform == "win32" else "XDG_CACHE_HOME") or usual
    return Path(os.path.expanduser(folder)) / "fieldroute"  # noqa: PTH111  Path's own raises without a home


def _cache_folder(function: Callable[..., Any]) -> str:
    """A folder named after the compiler, the function's module, and each module whose kernels it can reach.

    Numba itself misses a change to a callee in another file.
    """
    module = function.__module__
    if module not in _DIGESTS:
        imported = {getattr(each, "__module__", "") for each in function.__globals__.values()}
        digest = hashlib.sha256(_COMPILER.encode() + Path(function.__code__.co_filename).read_bytes())
        for other in sorted(imported & _DIGESTS.keys()):
            digest.update(_DIGESTS[other].encode())
        _DIGESTS[module] = digest.hexdigest()[:16]
    return str(_cache_home() / _DIGESTS[module])


def _compile(function: Function, **flags: Any) -> Function:
    compiled: Any = numba.njit(nogil=True, error_model="numpy", **WITHOUT_WRAPPER, **flags)(function)
    config: Any = numba.config
    before, config.CACHE_DIR = config.CACHE_DIR, _cache_folder(function)
    try:
        with suppress(RuntimeError):  # Nowhere can be written to, so every run has to compile.
            if _IS_TRIED:
                attach_cache(compiled, partial(_is_coming, function.__module__))
            else:
                compiled.enable_caching()
    finally:
        config.CACHE_DIR = before
    return cast(Function, compiled)


def _is_coming(module: str) -> bool:
    return any(module.startswith(package) and is_busy() for package, is_busy in list(_AWAITED.items()))


def kernel(function: Function) -> Function:
    """Compile on first use, cache outside the install, and let other threads run meanwhile.

    It cannot allocate: counting references to arrays would cost more than most of what kernels do.
    A plain constant passed from one kernel to another has that one compiled again for it; a numpy scalar does not.
    """
    return _compile(function, **WITHOUT_ALLOCATION)


def allocating_kernel(function: Function) -> Function:
    return _compile(function)


def kernel_part(function: Function) -> Function:
    """Lets kernels call a function. From Python it runs as it is written."""
    _cache_folder(function)
    return cast(Function, register_jitable(**WITHOUT_ALLOCATION, error_model="numpy")(function))


def inlined(function: Function) -> Function:
    """A `kernel_part` that is pasted into its callers."""
    _cache_folder(function)
    return cast(Function, register_jitable(**WITHOUT_ALLOCATION, error_model="numpy", forceinline=True)(function))


def is_cached(compiled: Any) -> bool:
    folder = Path(_cache_folder(compiled.py_func))
    return bool(compiled.signatures) or any(folder.glob(f"*/*.{compiled.__name__}-*.nbc"))


def can_cache() -> bool:
    with suppress(OSError):
        _cache_home().mkdir(parents=True, exist_ok=True)
    return os.access(_cache_home(), os.W_OK)


@contextmanager
def awaiting(package: str, is_busy: Callable[[], bool]) -> Iterator[None]:
    """While another process is busy with a package's kernels, wait for them to appear in the cache."""
    _AWAITED[package] = is_busy
    try:
        yield
    finally:
        _AWAITED.pop(package, None)
