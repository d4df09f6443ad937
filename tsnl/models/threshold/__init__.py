"""Threshold autoregressions: SETAR in one threshold variable, and SEMTAR in several."""
