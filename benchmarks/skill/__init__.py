"""How well Auto forecasts, on real and simulated series."""
