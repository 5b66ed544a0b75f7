"""Endless sums and products: a proved bound on where they may be cut, and their totals up to there."""
