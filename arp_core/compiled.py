"""The one way that functions get compiled, and where their machine code is kept."""

from __future__ import annotations

import hashlib
import os
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core import caching, event

Function = TypeVar("Function", bound=Callable[..., Any])

_PACKAGE = Path(__file__).parent
_SEAL_BYTES = 40


def _cache_home() -> Path:
    if chosen := os.environ.get("NUMBA_CACHE_DIR"):
        return Path(chosen)
    usual = "~/Library/Caches" if sys.platform == "darwin" else "~/.cache"
    folder = os.environ.get("LOCALAPPDATA" if sys.platform == "win32" else "XDG_CACHE_HOME") or usual
    return Path(os.path.expanduser(folder)) / "fieldroute"  # noqa: PTH111  Path's own raises without a home


@cache
def _cache_folder(for_solver: bool) -> str:
    """Named after the kernels' source, because numba misses a change to a callee in another file."""
    digest = hashlib.sha256()
    for path in sorted(_PACKAGE.rglob("*.py")):
        if (path.relative_to(_PACKAGE).parts[0] == "solver") == for_solver:
            source = path.read_bytes()
            if b"\n@kernel" in source or b"\n@inlined" in source:
                digest.update(source)
    return str(_cache_home() / digest.hexdigest()[:16])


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
        self._cache_file = _SealedFiles(
            self.cache_path, self._impl.filename_base, self._impl.locator.get_source_stamp()
        )

    def save_overload(self, sig: Any, data: Any) -> None:
        with suppress(OSError):
            super().save_overload(sig, data)


def _compile(function: Function, **flags: Any) -> Function:
    config: Any = numba.config
    before = config.CACHE_DIR, config.CACHE_LOCATOR_CLASSES
    config.CACHE_DIR = _cache_folder(".solver." in function.__module__)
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

    A plain constant passed from one kernel to another has that one compiled again for it; a numpy scalar does not.
    """
    return _compile(function)


def inlined(function: Function) -> Function:
    """A kernel that is pasted into its callers, which spares a hot loop the counting of array references."""
    return _compile(function, inline="always")


class _FirstCompilation(event.Listener):
    def __init__(self, tell: Callable[[str], None]) -> None:
        self.tell = tell
        self.told = False

    def on_start(self, event: event.Event) -> None:
        if not self.told:
            self.told = True
            self.tell("Compiling the planner for this computer. This takes up to a minute and happens only once.")

    def on_end(self, event: event.Event) -> None:
        pass


@contextmanager
def announcing_compilation(tell: Callable[[str], None]) -> Iterator[None]:
    """Call `tell` once if anything inside the block has to be compiled."""
    with event.install_listener("numba:compile", _FirstCompilation(tell)):
        yield
