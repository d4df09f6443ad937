"""What every model family shares: input, inference, forecasts and saving."""
