"""How often a false model is rejected."""
