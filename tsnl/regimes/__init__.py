"""Threshold variables, transitions, and dynamics that switch with them."""
