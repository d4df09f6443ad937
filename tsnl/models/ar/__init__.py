"""The linear autoregression."""
