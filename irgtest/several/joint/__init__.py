"""One model for each of many independent networks."""
