"""Shocks that have a meaning: how they are identified, and what they explain."""
