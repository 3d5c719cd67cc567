"""From a saved plan, and what has happened since, to a job and its layouts."""

from .job import resumed

__all__ = ["resumed"]
