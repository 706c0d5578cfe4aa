"""How close to one is the root? Confidence sets for it."""
