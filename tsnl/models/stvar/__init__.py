"""The smooth-transition vector autoregression."""
