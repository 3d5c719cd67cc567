"""The passes along a field's edges and round its obstacles: the headland."""
