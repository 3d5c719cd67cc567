"""Who works what, in which order, and where each load ends."""
