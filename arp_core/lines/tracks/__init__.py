"""Straight and curved tracks over the ground that the passes leave."""
