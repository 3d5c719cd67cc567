"""What QGIS imports first. Test runners import it too, so it must load without QGIS."""

from __future__ import annotations

from typing import Any


def classFactory(iface: Any) -> Any:
    from .plugin import FieldroutePlugin

    return FieldroutePlugin(iface)
