"""The results of a SETAR fit."""

from tsnl.results.thresholds import ThresholdResults


class SETARResults(ThresholdResults):
    """A fitted `SETAR`. See `Results` for what every model has."""
