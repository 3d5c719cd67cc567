"""Many jobs at once, on this computer or a Dask cluster."""

from .run import BatchResult, run_batch

__all__ = ["BatchResult", "run_batch"]
