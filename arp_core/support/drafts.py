"""Drafts: the hidden files and folders that outputs are written to before they get their names."""

from __future__ import annotations

import os
import shutil
import sys
import time
import uuid
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

_SHARING_VIOLATION = 32
_NAME = ".fieldroute-{}.part"
_UNTOUCHED_S = 60
DRAFT_LENGTH = 40
"""No draft's name is longer."""


@contextmanager
def draft_beside(path: Path, sweep: bool = True) -> Iterator[Path]:
    """A free name in the same folder. Whatever still has that name at the end is removed.

    A writer holds a shared lock on the folder, which the system lifts even if it is killed. So whoever can lock the
    folder alone knows that every draft in it is abandoned.
    """
    path.parent.mkdir(parents=True, exist_ok=True)
    if sweep:
        sweep_drafts(path.parent)
    draft = path.with_name(_NAME.format(uuid.uuid4().hex[:12]))
    with _locked(path.parent, alone=False):
        try:
            yield draft
        finally:
            _remove(draft)


def why_stuck(path: Path) -> str:
    """Why Windows would not let a draft take a file's place, and the way out. Empty if it would, and elsewhere."""
    if sys.platform == "win32" and path.is_file():
        if not os.access(path, os.W_OK):
            return f"{path} is read-only. Clear that in its properties, or choose another name."
        try:
            path.rename(path)
        except OSError as error:
            if error.winerror == _SHARING_VIOLATION:
                return f"{path} is open in another program. Close it there, or choose another name."
    return ""


def sweep_drafts(folder: Path) -> None:
    """Removes what a killed run left behind. Where folders cannot be locked, that is what nobody is writing to."""
    with suppress(OSError):
        if drafts := list(folder.glob(_NAME.format("*"))):
            with _locked(folder, alone=True) as is_locked:
                for draft in drafts:
                    if is_locked or _is_untouched(draft):
                        _remove(draft)


@contextmanager
def _locked(folder: Path, alone: bool) -> Iterator[bool]:
    """Whether it could be. Raises BlockingIOError if `alone` is asked for while someone writes there."""
    with ExitStack() as stack:
        is_locked = False
        if sys.platform != "win32":
            import fcntl

            try:
                handle = os.open(folder, os.O_RDONLY)
                stack.callback(os.close, handle)
                fcntl.flock(handle, fcntl.LOCK_EX | fcntl.LOCK_NB if alone else fcntl.LOCK_SH)
                is_locked = True
            except BlockingIOError:
                raise
            except OSError:
                pass
        yield is_locked


def _is_untouched(draft: Path) -> bool:
    return time.time() - max(each.stat().st_mtime for each in (draft, *draft.rglob("*"))) > _UNTOUCHED_S


def _remove(draft: Path) -> None:
    if draft.is_dir() and not draft.is_symlink():
        shutil.rmtree(draft, ignore_errors=True)
    else:
        with suppress(OSError):
            draft.unlink()
