"""The formats in which results are written, and coefficients read."""
