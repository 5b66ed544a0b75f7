"""What the whole process shares: remembered values, FLINT's settings, and files replaced whole."""
