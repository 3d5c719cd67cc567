"""Names for the files that the plugin makes without asking where."""

from __future__ import annotations

from collections.abc import Callable
from itertools import count
from pathlib import Path

from ..arp_core.support.file_names import file_name


def free_path(folder: Path, name: str, suffix: str, is_taken: Callable[[Path], bool] = Path.exists) -> Path:
    """`name` is the user's text. It gets a number where it is taken."""
    stem = file_name(name)
    paths = (folder / (f"{stem} {number}{suffix}" if number > 1 else stem + suffix) for number in count(1))
    return next(path for path in paths if not is_taken(path))
