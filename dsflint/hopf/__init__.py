"""Rooted trees, their Hopf algebra, and its characters (sections 2.1 and 3.2)."""
