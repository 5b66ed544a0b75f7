"""The graph under a `Series`: its nodes, and their sums and products in a normal form."""
