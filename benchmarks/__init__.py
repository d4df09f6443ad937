"""Benchmarks and replications. Run them with `make bench` and `make replicate`."""
