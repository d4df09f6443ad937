"""Searches for the exponential autoregression, on a series scaled to a mean square of 1."""
