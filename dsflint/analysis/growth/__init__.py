"""How the coefficients of a series grow: derived from its equation, or fitted to its terms."""
