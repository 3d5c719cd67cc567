"""Opens an algorithm's dialog from a menu or a button."""

from __future__ import annotations

from typing import Any

from qgis.PyQt import sip
from qgis.utils import iface

from processing import createAlgorithmDialog  # QGIS's package, not this one


def open_dialog(name: str, values: dict[str, Any] | None = None, run: bool = False) -> None:
    canvas = iface.mapCanvas()
    tool = canvas.mapTool()
    dialog = createAlgorithmDialog(f"fieldroute:{name}", values or {})
    dialog.show()
    if run:
        dialog.runAlgorithm()
    dialog.exec()
    # Picking the depot swaps the map tool, as it does in a dialog opened from the toolbox.
    if tool is not None and not sip.isdeleted(tool) and canvas.mapTool() != tool:
        canvas.setMapTool(tool)
