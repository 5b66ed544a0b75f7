"""Coefficients that are rational functions of parameters, π and ζ values."""
