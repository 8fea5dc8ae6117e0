"""Whether sets of graphs differ, with no model."""
