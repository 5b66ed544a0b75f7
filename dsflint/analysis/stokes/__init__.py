"""Stokes constants, and closed forms for them."""
