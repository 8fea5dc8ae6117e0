"""Studies of level, power and speed. README.md is their index."""
