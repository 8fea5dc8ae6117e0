"""The internal graph type, conversion to it, and the file readers."""
