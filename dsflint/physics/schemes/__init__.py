"""Minimal subtraction, and the sums of leading logarithms."""
