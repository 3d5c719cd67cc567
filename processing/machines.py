"""The saved machines in the QGIS profile, and the examples that come with the planner."""

from __future__ import annotations

from collections.abc import Mapping
from pathlib import Path
from typing import NamedTuple

from qgis.core import QgsApplication

from ..arp_core.profiles import EXAMPLES, SUFFIX, example_names, profile_path, profile_text, read_profile
from ..arp_core.support.drafts import draft_beside
from ..arp_core.support.errors import FieldrouteError
from .free_names import free_path


class Listed(NamedTuple):
    key: str
    """What the parameter PROFILE takes for it. Unlike a path, it holds on another computer too."""
    name: str


def machines_folder() -> Path:
    return Path(QgsApplication.qgisSettingsDirPath()).absolute() / "fieldroute" / "machines"


def listed_machines() -> list[Listed]:
    """The user's own, then the examples."""
    own = sorted((Listed(path.stem, name_in(path)) for path in _own_files()), key=lambda each: each.name.casefold())
    hidden = {each.key for each in own}
    return own + [Listed(key, name_in(EXAMPLES / f"{key}{SUFFIX}")) for key in example_names() if key not in hidden]


def first_machine() -> str:
    """For a project that has none yet: one of the user's own, or else the plainest example."""
    return listed_machines()[0].key if _own_files() else "tractor"


def machine_file(key: str) -> Path:
    """`key` is a file, the name of one in the folder of machines, or that of an example."""
    own = (path for path in _own_files() if path.stem == key and not Path(key).is_file())
    return next(own, profile_path(Path(key))).absolute()


def name_in(path: Path) -> str:
    try:
        return read_profile(path)["machine_name"]
    except FieldrouteError:  # It stays in the lists, so that choosing it says what is wrong.
        return path.stem


def is_own(path: Path) -> bool:
    return path.parent == machines_folder()


def save_machine(texts: Mapping[str, str], path: Path | None = None) -> str:
    """Into a new file, unless one is named. Returns its key."""
    path = path or free_path(
        machines_folder(), texts["machine_name"], SUFFIX, lambda each: each.exists() or each.stem in example_names()
    )
    with draft_beside(path) as draft:
        draft.write_text(profile_text(texts), encoding="utf-8")
        draft.replace(path)
    return path.stem if is_own(path) else str(path)


def _own_files() -> list[Path]:
    return list(machines_folder().glob(f"*{SUFFIX}"))
