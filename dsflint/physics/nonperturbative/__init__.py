"""γ(a) and Σ(q²) at any coupling."""
