"""Annealing on links, for searches that are too short for a population."""
