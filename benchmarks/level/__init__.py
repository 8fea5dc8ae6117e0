"""How often a true model is rejected."""
