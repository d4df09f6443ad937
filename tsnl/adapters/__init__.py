"""tsnl's models inside other forecasting frameworks. Each module needs its framework."""
