"""Dynamics, error models, the recursion that runs them, and forecasts."""
