"""How to drive from one piece of work to another, and what it costs. The same paths are priced and drawn."""
