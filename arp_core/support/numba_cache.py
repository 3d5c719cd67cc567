"""A cache of machine code that outlasts damage and a reinstall, and that one process can fill for another.

This is the only file that reaches into numba's internals. Import it only for a version that it has been tried with.
"""

from __future__ import annotations

import hashlib
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

import numba
from numba.core import caching

WITHOUT_WRAPPER: dict[str, Any] = {"no_cfunc_wrapper": True}
WITHOUT_ALLOCATION: dict[str, Any] = {"_nrt": False}
_POLL_S = 0.05
_SEAL_BYTES = 40


def attach_cache(compiled: Any, is_coming: Callable[[], bool]) -> None:
    """Caches a function in numba's `CACHE_DIR`. While `is_coming`, what is not there yet is waited for."""
    config: Any = numba.config
    before = config.CACHE_LOCATOR_CLASSES
    config.CACHE_LOCATOR_CLASSES = f"{__name__}.{SourceLocator.__name__}"
    try:
        compiled._cache = _MendingCache(compiled.py_func, is_coming)
    finally:
        config.CACHE_LOCATOR_CLASSES = before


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

    def __init__(self, function: Callable[..., Any], is_coming: Callable[[], bool]) -> None:
        super().__init__(function)
        self._is_coming = is_coming
        self._cache_file = _SealedFiles(
            self.cache_path, self._impl.filename_base, self._impl.locator.get_source_stamp()
        )

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        while True:
            is_coming = self._is_coming()
            found = super().load_overload(sig, target_context)
            if found is not None or not is_coming:
                return found
            time.sleep(_POLL_S)

    def save_overload(self, sig: Any, data: Any) -> None:
        with suppress(OSError):
            super().save_overload(sig, data)
