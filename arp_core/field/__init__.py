"""One field's work, and the ways that a machine may drive idle in it. The same ways are priced and drawn."""
