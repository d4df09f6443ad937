"""Time-series models whose structure has to be searched for."""
