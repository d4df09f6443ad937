"""Local projections: impulse responses from a regression for each horizon."""
