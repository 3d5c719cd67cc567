"""Draws a schedule as lines, and puts them on the clock."""
