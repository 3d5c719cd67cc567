"""Steerable curves and the tests on them, which the layout and the paths share."""
