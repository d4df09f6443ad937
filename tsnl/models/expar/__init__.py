"""The exponential autoregression."""
