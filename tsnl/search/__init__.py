"""Searches over model structures: arrays in, arrays out."""
