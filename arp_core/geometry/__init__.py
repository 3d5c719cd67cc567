"""Shapes, lines of poses, and their test against an outline: what the stages share."""
