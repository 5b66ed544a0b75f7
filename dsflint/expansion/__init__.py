"""Formulas with Γ functions and other constants, expanded as series."""
