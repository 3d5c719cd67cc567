"""What the algorithms share: the options as parameters, the help, and errors as sentences."""

from __future__ import annotations

import shutil
import sqlite3
import tempfile
from dataclasses import Field
from pathlib import Path
from typing import Any, ClassVar

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingFeedback,
    QgsProcessingParameterEnum,
    QgsProcessingParameterFeatureSource,
    QgsProcessingParameterField,
    QgsProcessingParameterNumber,
    QgsProcessingParameterVectorLayer,
    QgsProcessingUtils,
)
from qgis.PyQt.QtGui import QIcon

from ...arp_core.options import OPTIONS, is_local_metres
from ...arp_core.profiles import MACHINE_OPTIONS
from ...arp_core.support.unforeseen import lack_of_room
from ...arp_core.support.units import Units
from ...arp_core.support.wording import DialogWords
from .. import ICON
from ..bridge.child import PluginError
from ..call import Call, is_blank, is_entrances
from ..feedback import Reporter
from ..inputs import plain_file
from ..parameters import LOCAL_METRES_LABEL, SOURCE_TYPES, label_of, parameters_for

LAYER_PARAMETERS = (QgsProcessingParameterFeatureSource, QgsProcessingParameterVectorLayer)
# What the dialogs call the rest of what the planner's messages speak of.
DIALOG_WORDS = {
    "crs=local": LOCAL_METRES_LABEL,
    "format": "Format",
    "headland": "Headland in ISOXML",
    "jobs": "Jobs at once",
    "scheduler": "Dask scheduler",
    "machine": "Only this machine",
    "save_problem": "Routing problem",
    "after": "Time into the plan",
    "without": "Take out machines",
    "batch": "Plan a folder of files",
    "export": "Export route",
    "plan": "Plan routes",
}
_GIVE_LENGTHS = ("PROFILE", "MACHINES_FILE")
LABELS = {**{name: label_of(option) for name, option in OPTIONS.items()}, **DIALOG_WORDS}


class Algorithm(QgsProcessingAlgorithm):
    title: ClassVar[str]
    summary: ClassVar[str]
    paragraphs: ClassVar[tuple[str, ...]]
    options: ClassVar[tuple[Field[Any], ...]] = ()
    everyday: ClassVar[tuple[str, ...]] = ()
    """The options that the dialog shows outside Advanced, in this order."""
    changes_the_project: ClassVar[bool] = False
    steering: Any = None
    """Set on the copy that a dialog holds."""

    def work(self, call: Call) -> dict[str, Any]:
        """Does the job and returns the outputs, or raises PluginError."""
        raise NotImplementedError

    def name(self) -> str:
        return type(self).__name__.lower()

    def displayName(self) -> str:
        return self.title

    def shortDescription(self) -> str:
        return self.summary

    def shortHelpString(self) -> str:
        return "\n".join((self.summary, *self.paragraphs))

    def tags(self) -> list[str]:
        return ["agriculture", "farm", "field", "headland", "track", "route", "guidance", "harvest", "tractor"]

    def icon(self) -> QIcon:
        return QIcon(str(ICON))

    def svgIconPath(self) -> str:
        return str(ICON)

    def createInstance(self) -> Algorithm:
        return type(self)()

    def flags(self) -> Any:
        usual = super().flags()
        return usual | QgsProcessingAlgorithm.Flag.FlagNoThreading if self.changes_the_project else usual

    def createCustomParametersWidget(self, parent: Any = None) -> Any:
        from ..gui.dialog import Steering  # qgis_process loads this file too, and has no window.

        return Steering.dialog_for(self)

    def preprocessParameters(self, parameters: dict[str, Any]) -> dict[str, Any]:
        return parameters if self.steering is None else self.steering.entered(parameters)

    def add_options(self, has_fields_layer: bool) -> None:
        order = [*self.everyday, *MACHINE_OPTIONS, "fuel_price", "start", "day_length", *OPTIONS]

        def place(option: Field[Any]) -> tuple[bool, int]:
            """Layers take the most room in a dialog, so they come last."""
            is_rare_layer = option.metadata["kind"] in SOURCE_TYPES and option.name not in self.everyday
            return is_rare_layer, order.index(option.name)

        for option in sorted(self.options, key=place):
            for parameter in parameters_for(option, has_fields_layer, advanced=option.name not in self.everyday):
                self.addParameter(parameter)

    def choices(self, name: str) -> list[str]:
        """What the command calls the entries of a list."""
        return list(self.parameterDefinition(name).options())

    def checkParameterValues(self, parameters: dict[str, Any], context: QgsProcessingContext) -> tuple[bool, str]:
        """Takes more than QGIS's own check does, and names a wrong value by its label. A dialog asks on Run."""
        if self.steering is not None:
            self.steering.remember()
        for parameter in self.parameterDefinitions():
            value = parameters.get(parameter.name())
            if not self._left_to_planner(parameter, value, context) and not parameter.checkValueIsAcceptable(
                value, context
            ):
                return False, f"“{parameter.description()}” ({parameter.name()}) {self._complaint(parameter, value)}"
        if self.parameterDefinition("PROFILE") and all(is_blank(parameters.get(name)) for name in _GIVE_LENGTHS):
            for name in (name for name in ("WIDTH", "RADIUS") if is_blank(parameters.get(name))):
                label = self.parameterDefinition(name).description()
                return False, f"“{label}” ({name}) is required. Give it, or choose a saved machine."
        return True, ""

    def _left_to_planner(self, parameter: Any, value: Any, context: QgsProcessingContext) -> bool:
        if isinstance(parameter, QgsProcessingParameterEnum):
            return isinstance(value, str) and value.lower() in self.choices(parameter.name())
        if parameter.name() == "CRS":
            return isinstance(value, str) and is_local_metres(value)
        if isinstance(parameter, LAYER_PARAMETERS):
            return plain_file(value, context) is not None or (parameter.name() == "STATIONS" and is_entrances(value))
        return isinstance(parameter, QgsProcessingParameterField)

    def _complaint(self, parameter: Any, value: Any) -> str:
        if is_blank(value):
            return "is required."
        if isinstance(parameter, QgsProcessingParameterNumber):
            return f"must be a number from {parameter.minimum():.10g} to {parameter.maximum():.10g}, not {value}."
        if isinstance(parameter, QgsProcessingParameterEnum):
            return f"must be one of {', '.join(self.choices(parameter.name()))}, not {value}."
        if isinstance(parameter, LAYER_PARAMETERS):
            return f"is neither a layer nor a file that can be opened: {value}. Check the name and the folder."
        return f"cannot be {value}."

    def processAlgorithm(
        self, parameters: dict[str, Any], context: QgsProcessingContext, feedback: QgsProcessingFeedback | None
    ) -> dict[str, Any]:
        labels = dict(LABELS)
        if is_blank(parameters.get("CAPACITY")) and is_blank(parameters.get("PROFILE")):
            labels["capacity"] = labels["machines"]
        reporter = Reporter(feedback or QgsProcessingFeedback(), DialogWords(labels, {}))
        scratch = tempfile.mkdtemp(prefix="fieldroute-", dir=QgsProcessingUtils.tempFolder())
        try:
            call = Call(self, parameters, context, reporter, Path(scratch))
            if self.parameterDefinition("UNITS") and call.has("UNITS"):
                reporter.words.units = Units(call.choice("UNITS"))
            results = self.work(call)
        except PluginError as error:
            complaint = reporter.words.of(error.args[0])
        except OSError as error:
            unusable = f"{error.filename or 'A file'} cannot be used: {error.strerror or error}."
            complaint = str(lack_of_room(error, "The result") or unusable)
        except sqlite3.Error as error:
            complaint = f"The plan cannot be saved: {error}. Check that the disk has room."
        else:
            reporter.feedback.setProgress(100)
            return results
        finally:
            shutil.rmtree(scratch, ignore_errors=True)
            # QGIS shares each CRS with all who ask for the same, but empties it when the thread that made it ends.
            # One that has no EPSG code is first made here, so whoever asks next must make their own.
            QgsCoordinateReferenceSystem.invalidateCache()
        # Raised out here, it has no cause for QGIS to print as a traceback.
        raise QgsProcessingException(complaint)
