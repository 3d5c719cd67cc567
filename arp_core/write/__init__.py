"""A plan in, a file for each format out."""

from .outputs import check_outputs, write_plan

__all__ = ["check_outputs", "write_plan"]
