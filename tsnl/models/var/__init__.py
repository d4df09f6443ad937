"""Vector autoregressions in which most coefficients are zero."""
