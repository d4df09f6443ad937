"""The smooth-transition autoregression."""
