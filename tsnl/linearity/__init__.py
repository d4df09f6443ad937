"""Tests of a linear autoregression against nonlinear ones."""
