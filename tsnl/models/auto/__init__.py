"""The forecast that chooses for itself."""
