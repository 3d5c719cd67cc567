"""`fieldroute export`."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from qgis.core import (
    QgsProcessingOutputNumber,
    QgsProcessingOutputString,
    QgsProcessingParameterBoolean,
    QgsProcessingParameterEnum,
    QgsProcessingParameterFileDestination,
    QgsProcessingParameterFolderDestination,
    QgsProcessingParameterString,
    QgsProcessingParameterVectorLayer,
)

from ...arp_core.options import EXPORT_FORMATS, HEADLAND_FORMS
from ..bridge.child import PluginError
from ..call import Call
from ..inputs import saved_plan
from ..parameters import described
from .base import DIALOG_WORDS, Algorithm

# Each format's title, and the endings that its name may have, the usual one first. No ending means a folder.
FORMATS = {
    "geojson": ("GeoJSON route", (".geojson", ".json")),
    "isoxml": ("ISOXML 4.3", ("", ".zip", ".xml")),
    "isoxml-v3": ("ISOXML 3.3, for older terminals", ("", ".zip", ".xml")),
    "shapefile": ("Shapefiles of boundaries and AB lines", ("", ".zip", ".shp")),
    "kml": ("KML", (".kml", ".kmz")),
    "gpx": ("GPX", (".gpx",)),
    "agopengps": ("AgOpenGPS field folders", ("", ".zip")),
    "waypoints": ("GeoJSON waypoints", (".geojson", ".json")),
    "html": ("HTML report", (".html", ".htm")),
    "png": ("PNG picture", (".png",)),
    "csv": ("CSV table of fields, with hours and costs", (".csv",)),
}
KNOWN_ENDINGS = {".gpkg", *(ending for _, endings in FORMATS.values() for ending in endings)}


class ExportRoute(Algorithm):
    title = "Export route"
    summary = "Writes a plan, or one machine's share of it, for a tractor's terminal or another program."
    paragraphs = (
        "As the <b>plan</b>, choose any layer that Plan routes or Generate tracks made, or browse to its GeoPackage. "
        "The whole saved plan is exported, whichever layer you choose, without the tracks that you have deleted.",
        "ISOXML, shapefiles and AgOpenGPS make several files. Choose a <b>folder</b> for them, such as a memory stick, "
        "or a <b>file</b> whose name ends in .zip.",
        "In <b>AgOpenGPS</b>, set the tool's width to the plan's. Give it its own folders, not ISOXML, whose lines it "
        "would steer half a width off.",
    )

    def initAlgorithm(self, configuration: Any = None) -> None:
        titles = [f"{FORMATS[name][0]} [{name}]" for name in EXPORT_FORMATS]
        file = QgsProcessingParameterFileDestination("OUTPUT", "Exported file", optional=True)
        folder = QgsProcessingParameterFolderDestination("FOLDER", "Or export into a folder", None, True, False)
        for parameter, text in (
            (QgsProcessingParameterVectorLayer("INPUT", "Plan"), "any layer of a plan, or its GeoPackage"),
            (QgsProcessingParameterEnum("FORMAT", "Format", titles, defaultValue=0), "scripts may use the name in []"),
            (QgsProcessingParameterString("MACHINE", "Only this machine", optional=True), "its number or its name"),
            (file, "a name without an ending gets the format's own, or is a folder where there are several files"),
            (folder, "used in place of the exported file; other files in it stay as they are"),
        ):
            self.addParameter(described(parameter, text))
        self.addOutput(QgsProcessingOutputNumber("FILES", "Number of files written"))
        self.addOutput(QgsProcessingOutputString("WARNINGS", "Warnings"))
        headland = QgsProcessingParameterEnum("HEADLAND", DIALOG_WORDS["headland"], [*HEADLAND_FORMS], defaultValue=0)
        forms = "none is safe everywhere; area is the standard's form, and inner-edge is how AgOpenGPS reads it"
        self.addParameter(described(headland, forms, advanced=True))
        tramlines = QgsProcessingParameterBoolean("TRAMLINES", "Only the tramlines", False)
        self.addParameter(
            described(tramlines, "a sowing plan's tramlines, as the lines of the sprayer that follows", True)
        )

    def choices(self, name: str) -> list[str]:
        return list(EXPORT_FORMATS) if name == "FORMAT" else super().choices(name)

    def work(self, call: Call) -> dict[str, Any]:
        plan = saved_plan(call, call.values.get("INPUT"), "Plan")
        call.reporter.words.labels["output"] = call.label("FOLDER" if call.has("FOLDER") else "OUTPUT")
        format = call.choice("FORMAT")
        target = self._target(call, plan, format)
        machine = [f"--machine={call.text('MACHINE')}"] if call.has("MACHINE") else []
        arguments = ["export", str(plan), f"--format={format}", f"--output={target}", "--json", *machine]
        arguments.append(f"--headland={call.choice('HEADLAND')}")
        if call.is_ticked("TRAMLINES"):
            arguments.append("--tramlines")
        files = call.run_planner(arguments)["files"]
        call.reporter.note(f"Wrote {files[0]}" if len(files) == 1 else f"Wrote {len(files)} files to {target}")
        folder = target if target.is_dir() else target.parent
        return {
            "OUTPUT": str(target if target.exists() else folder),
            "FOLDER": str(folder),
            "FILES": len(files),
            "WARNINGS": "\n".join(call.reporter.warnings),
        }

    def _target(self, call: Call, plan: Path, format: str) -> Path:
        title, endings = FORMATS[format]
        if call.has("FOLDER"):
            folder = call.target("FOLDER")
            return folder / (plan.stem + endings[0]) if endings[0] else folder
        if not call.has("OUTPUT"):
            raise PluginError(f"Say where the export goes, under “{call.label('OUTPUT')}”.")
        target = call.target("OUTPUT")
        if target.suffix == ".file":  # What Processing adds to a name that has no ending.
            return target.with_name(target.stem + endings[0])
        if target.suffix.lower() in KNOWN_ENDINGS - {"", *endings}:
            fitting = " or ".join(filter(None, endings))
            raise PluginError(f"{target.name} is no name for {title}. End it in {fitting}, or choose another format.")
        return target if target.suffix else target.with_name(target.name + endings[0])
