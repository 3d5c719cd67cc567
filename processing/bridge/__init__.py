"""Finds a Python, builds the private environment and runs the planner in it. Standard library only: no QGIS."""
