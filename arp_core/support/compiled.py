"""The one way that functions get compiled, and where their machine code is kept."""

from __future__ import annotations

import hashlib
import os
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core import caching
from numba.extending import register_jitable

Function = TypeVar("Function", bound=Callable[..., Any])

_DIGESTS: dict[str, str] = {__name__: hashlib.sha256(Path(__file__).read_bytes()).hexdigest()}
_AWAITED: dict[str, Callable[[], bool]] = {}
_POLL_S = 0.05
_SEAL_BYTES = 40


def _cache_home() -> Path:
    if chosen := os.environ.get("NUMBA_CACHE_DIR"):
        return Path(chosen)
    usual = "~/Library/Caches" if sys.platform == "darwin" else "~/.cache"
    folder = os.environ.get("LOCALAPPDATA" if sys.platform == "win32" else "XDG_CACHE_HOME") or usual
    return Path(os.path.expanduser(folder)) / "fieldroute"  # noqa: PTH111  Path's own raises without a home


def _cache_folder(function: Callable[..., Any]) -> str:
    """Named after the source of its module, and of each module whose compiled functions that one can reach.

    Numba itself misses a change to a callee in another file.
    """
    module = function.__module__
    if module not in _DIGESTS:
        imported = {getattr(each, "__module__", "") for each in function.__globals__.values()}
        digest = hashlib.sha256(Path(function.__code__.co_filename).read_bytes())
        for other in sorted(imported & _DIGESTS.keys()):
            digest.update(_DIGESTS[other].encode())
        _DIGESTS[module] = digest.hexdigest()[:16]
    return str(_cache_home() / _DIGESTS[module])


class SourceLocator(caching.UserProvidedCacheLocator):
    """Leaves the install's own path out of the cache's, so that a reinstall or a second copy need not compile."""

    @classmethod
    def get_suitable_cache_subpath(cls, py_file: str) -> str:
        return Path(py_file).parent.name

    def get_source_stamp(self) -> Any:
        return "the folder is named after the source"


class _SealedFiles(caching.IndexDataCacheFile):
    """Each file ends in its data's length and digest. Damaged machine code would otherwise be loaded, and crash."""

    def _dump(self, obj: Any) -> bytes:
        data: bytes = super()._dump(obj)
        return data + _seal(data)

    def _load_index(self) -> Any:
        with suppress(Exception):  # The version at its start is outside the seal, and can fail in any way.
            if _is_whole(self._index_path):
                return super()._load_index()
        return {}

    def _load_data(self, name: str) -> Any:
        return super()._load_data(name) if _is_whole(self._data_path(name)) else None


def _seal(data: bytes) -> bytes:
    return len(data).to_bytes(8, "big") + hashlib.sha256(data).digest()


def _is_whole(path: str) -> bool:
    try:
        content = Path(path).read_bytes()
    except OSError:
        return False
    body, seal = content[:-_SEAL_BYTES], content[-_SEAL_BYTES:]
    return seal == _seal(body[max(len(body) - int.from_bytes(seal[:8], "big"), 0) :])


class _MendingCache(caching.FunctionCache):
    """What cannot be loaded is compiled and saved again, and what cannot be saved is only compiled again next time."""

    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function)
        self._module = function.__module__
        self._cache_file = _SealedFiles(
            self.cache_path, self._impl.filename_base, self._impl.locator.get_source_stamp()
        )

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        while True:
            is_coming = any(self._module.startswith(name) and is_busy() for name, is_busy in list(_AWAITED.items()))
            found = super().load_overload(sig, target_context)
            if found is not None or not is_coming:
                return found
            time.sleep(_POLL_S)

    def save_overload(self, sig: Any, data: Any) -> None:
        with suppress(OSError):
            super().save_overload(sig, data)


def _compile(function: Function, **flags: Any) -> Function:
    config: Any = numba.config
    flags["no_cfunc_wrapper"] = True
    before = config.CACHE_DIR, config.CACHE_LOCATOR_CLASSES
    config.CACHE_DIR = _cache_folder(function)
    config.CACHE_LOCATOR_CLASSES = f"{__name__}.{SourceLocator.__name__},InTreeCacheLocator"
    try:
        compiled: Any = numba.njit(nogil=True, error_model="numpy", **flags)(function)
        with suppress(RuntimeError):  # Nowhere can be written to, so every run has to compile.
            compiled._cache = _MendingCache(function)
        return cast(Function, compiled)
    finally:
        config.CACHE_DIR, config.CACHE_LOCATOR_CLASSES = before


def kernel(function: Function) -> Function:
    """Compile on first use, cache outside the install, and let other threads run meanwhile.

    It cannot allocate: counting references to arrays would cost more than most of what kernels do.
    A plain constant passed from one kernel to another has that one compiled again for it; a numpy scalar does not.
    """
    return _compile(function, _nrt=False)


def allocating_kernel(function: Function) -> Function:
    return _compile(function)


def kernel_part(function: Function) -> Function:
    """For kernels to call. From Python it runs as it is written."""
    _cache_folder(function)
    return cast(Function, register_jitable(_nrt=False, error_model="numpy")(function))


def inlined(function: Function) -> Function:
    """A `kernel_part` that is pasted into its callers."""
    _cache_folder(function)
    return cast(Function, register_jitable(_nrt=False, error_model="numpy", forceinline=True)(function))


def is_cached(compiled: Any) -> bool:
    return bool(compiled.overloads) or any(Path(compiled._cache.cache_path or "").glob(f"*.{compiled.__name__}-*.nbc"))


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
