"""What became of each field, the totals, and what to tell the user."""
