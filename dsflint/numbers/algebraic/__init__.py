"""Algebraic numbers as a kind of coefficient."""
