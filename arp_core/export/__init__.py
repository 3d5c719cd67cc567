"""A plan in, a file for each format out."""

from .formats import export_plan
from .outputs import check_outputs, write_plan

__all__ = ["check_outputs", "export_plan", "write_plan"]
