"""The state of a fit, the analyses that take it, and the results that users see."""
