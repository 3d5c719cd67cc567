"""A part of a plan as links between track ends, and the moves on it that all the searches share."""
