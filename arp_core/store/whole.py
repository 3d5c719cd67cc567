"""Files are written whole or not at all, and never over an input or a file that is not ours."""

from __future__ import annotations

import os
import shutil
from collections.abc import Iterable, Mapping
from contextlib import ExitStack, suppress
from pathlib import Path

from ..support.drafts import draft_beside, sweep_drafts, why_stuck
from ..support.errors import FieldrouteError
from ..support.long_paths import real, usable
from ..support.own_files import why_kept
from ..support.unforeseen import lack_of_room


def check_target(path: Path, inputs: Iterable[Path]) -> None:
    """Refuses now what would fail, or do harm, after the planning."""
    try:
        if path.exists() and any(each.exists() and path.samefile(each) for each in inputs):
            raise FieldrouteError(f"{path} is an input, and is never written over. Choose another name for the output.")
        if path.exists() and not path.is_file():
            raise FieldrouteError(f"{path} is a folder or a device. Give the name of a file to write.")
        if kept := why_kept(path):
            raise FieldrouteError(f"{kept} Move it away, or choose another name for the output.")
        if stuck := why_stuck(path):
            raise FieldrouteError(stuck)
        folder = next(each for each in usable(real(path)).parents if each.exists())
    except OSError as error:
        raise _cannot_write(path, error) from None
    if not folder.is_dir():
        raise FieldrouteError(f"Cannot write {path}: {folder} is a file, not a folder. Choose another place.")
    if not os.access(folder, os.W_OK | os.X_OK):
        raise FieldrouteError(f"Cannot write {path}: {folder} is read-only. Choose another place.")


def write_files(contents: Mapping[Path, bytes | Iterable[bytes]], sweep: bool = True) -> None:
    """No file is replaced before all are safely on disk. Whoever fills a folder bit by bit need `sweep` only once."""
    drafts: dict[Path, Path] = {}
    stems: dict[Path, Path] = {}
    try:
        with ExitStack() as stack:
            for path, data in contents.items():
                target = usable(real(path))
                if target.parent not in stems:  # One lock for each folder, however many files go there.
                    stems[target.parent] = stack.enter_context(draft_beside(target, sweep))
                drafts[path] = stems[target.parent].with_suffix(f".{len(drafts)}.part")
                stack.callback(drafts[path].unlink, missing_ok=True)
                _write(drafts[path], data)
            if stuck := next(filter(None, map(why_stuck, drafts)), ""):
                raise FieldrouteError(stuck)
            for path, draft in drafts.items():
                _put_in_place(draft, usable(real(path)))
    except OSError as error:
        raise _cannot_write(path, error) from None


def write_folder(folder: Path, contents: Mapping[str, bytes]) -> None:
    """A new folder appears complete. In one that exists, such as a memory stick, other files stay as they are."""
    if folder.exists():
        sweep_drafts(usable(real(folder).parent))
        write_files({folder / name: data for name, data in contents.items()})
        return
    try:
        with draft_beside(folder) as draft:
            for name, data in contents.items():
                (draft / name).parent.mkdir(parents=True, exist_ok=True)
                _write(draft / name, data)
            draft.rename(folder)
    except OSError as error:
        raise _cannot_write(folder, error) from None


def _write(path: Path, data: bytes | Iterable[bytes]) -> None:
    with path.open("xb") as file:
        file.writelines([data] if isinstance(data, bytes) else data)
        file.flush()
        os.fsync(file.fileno())


def _put_in_place(draft: Path, path: Path) -> None:
    if path.is_file():
        with suppress(OSError):
            shutil.copymode(path, draft)
    if path.suffix.lower() == ".gpkg":
        # SQLite would replay the old file's journal onto the new one.
        for journal in ("-wal", "-shm", "-journal"):
            path.with_name(path.name + journal).unlink(missing_ok=True)
    draft.replace(path)


def _cannot_write(path: Path, error: OSError) -> FieldrouteError:
    if disk := lack_of_room(error, str(path)):
        return disk
    way_out = "Close any program that has it open, or choose" if isinstance(error, PermissionError) else "Choose"
    return FieldrouteError(f"Cannot write {path}: {error.strerror or error}. {way_out} another place.")
