"""Tours that start where the last one ended: at a station, or where a machine stands as the plan begins."""
