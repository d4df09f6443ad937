"""Errors, argument checks, files and summaries: what knows nothing of time series."""
