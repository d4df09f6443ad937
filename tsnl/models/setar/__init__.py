"""The threshold autoregression with one threshold variable."""
