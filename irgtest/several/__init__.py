"""Inference on several networks: what they share, whether they differ, and which is odd."""
