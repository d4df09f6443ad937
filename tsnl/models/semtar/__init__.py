"""The threshold autoregression with hyperplanes."""
