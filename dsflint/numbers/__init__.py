"""The kinds of number, and those of Sage, sympy and mpmath on their way in and out."""
