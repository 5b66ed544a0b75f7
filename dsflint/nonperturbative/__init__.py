"""γ(a) and Σ(q²) at any coupling, resummation, and large-order growth."""
