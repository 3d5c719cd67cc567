"""A folder for each field, as AgOpenGPS keeps them under Documents/AgOpenGPS/Fields."""

from .folders import agopengps, former_paths

__all__ = ["agopengps", "former_paths"]
