"""A folder for each field, as AgOpenGPS keeps them under Documents/AgOpenGPS/Fields."""

from .folders import agopengps, check_not_agopengps_own, former_paths

__all__ = ["agopengps", "check_not_agopengps_own", "former_paths"]
