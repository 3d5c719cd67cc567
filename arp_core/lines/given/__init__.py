"""Layouts round lines that are there already: the user's tracks, and rows of vines or trees."""
