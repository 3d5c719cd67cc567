"""From layouts and paths to a problem, and from its solution to timed lines that have been checked."""
