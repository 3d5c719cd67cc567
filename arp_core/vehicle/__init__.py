"""The machine as it drives: its size, how it turns, and what it sweeps."""

from .vehicle import Vehicle

__all__ = ["Vehicle"]
