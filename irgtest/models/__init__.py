"""Inhomogeneous random graph models: their estimates and their samplers."""
