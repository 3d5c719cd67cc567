"""Costs in, tours out. Arrays only, no geometry."""

from .problem import Block, Costs, Problem, Solution
from .problem_file import load_problem, save_problem
from .round_trip import round_trip
from .solve import conventional, solve

__all__ = [
    "Block",
    "Costs",
    "Problem",
    "Solution",
    "conventional",
    "load_problem",
    "round_trip",
    "save_problem",
    "solve",
]
