"""The report: one page that needs no network, and no script but to zoom and play its map."""

from .page import report

__all__ = ["report"]
