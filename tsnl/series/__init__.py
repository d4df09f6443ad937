"""Dated series, their transformations, and the terms that are made from them."""
