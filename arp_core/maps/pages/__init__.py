"""What each printed map holds, and where. The report draws the pages as SVG, and the QGIS plugin as a layout."""

from .atlas import pages_of

__all__ = ["pages_of"]
