"""Cointegration."""
