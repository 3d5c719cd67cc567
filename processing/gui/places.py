"""Where the panel keeps what it makes. A temporary file would be gone when the project is opened again."""

from __future__ import annotations

import re
from pathlib import Path

from qgis.core import QgsProcessingOutputLayerDefinition, QgsProject, QgsVectorLayer
from qgis.PyQt.QtCore import QStandardPaths

from ...arp_core.support.file_names import file_name
from ...arp_core.support.own_files import why_kept
from ..call import is_temporary
from ..farm.layers import farm_layers
from ..free_names import free_path
from ..inputs import file_of
from ..open_plans import is_edited, open_plans


def farm_folder() -> Path:
    """The project's, once it is saved."""
    documents = QStandardPaths.writableLocation(QStandardPaths.StandardLocation.DocumentsLocation)
    home = QgsProject.instance().homePath()
    return Path(home) if home else Path(documents or Path.home()) / "Fieldroute"


def folder_beside(plan: Path) -> Path:
    return farm_folder() if is_temporary(plan) else plan.parent


def file_for_plan(name: str) -> Path:
    """The open plan of that name is replaced, unless that would lose the user's edits. No other file ever is."""
    project, named = QgsProject.instance(), re.compile(rf"{re.escape(file_name(name))}( \d+)?")
    alike = (plan for plan in open_plans(project) if named.fullmatch(plan.stem))
    own = (plan for plan in alike if not (is_edited(project, plan) or why_kept(plan)))
    return next(own, None) or free_path(farm_folder(), name, ".gpkg")


def file_after(plan: Path, word: str) -> Path:
    """For a plan that is made from this one."""
    stem = re.sub(r" (rest|edited)( \d+)?$", "", plan.stem)
    return free_path(folder_beside(plan), f"{stem} {word}", ".gpkg")


def file_for_maps(plan: Path) -> Path:
    return free_path(folder_beside(plan), f"{plan.stem} maps", ".pdf", lambda each: bool(why_kept(each)))


def file_for_farm(fields: QgsVectorLayer | None) -> Path:
    """That of the project's farm layers, if it has any."""
    had = (file_of(layer) for layer in farm_layers(QgsProject.instance()).values())
    name = "Farm layers" if fields is None else f"{fields.name()} farm layers"
    return next(filter(None, had), None) or free_path(farm_folder(), name, ".gpkg")


def opened(file: Path) -> QgsProcessingOutputLayerDefinition:
    return QgsProcessingOutputLayerDefinition(str(file), QgsProject.instance())
