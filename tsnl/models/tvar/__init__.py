"""The threshold vector autoregression."""
