"""Files in, a job out."""

from .job import read_job

__all__ = ["read_job"]
