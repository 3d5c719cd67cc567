"""How to drive from one track to another, and what it costs. The same paths are priced and drawn."""
