"""Example data and the file reader."""
