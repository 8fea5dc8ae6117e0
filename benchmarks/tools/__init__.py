"""Scripts that keep the manual and the seeded results in order."""
