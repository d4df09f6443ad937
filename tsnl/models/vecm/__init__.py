"""The vector error-correction model, and Johansen's test."""
