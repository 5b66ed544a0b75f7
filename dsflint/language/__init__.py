"""Formulas as people type them: from text to a tree, from a tree to its value, and back to text."""
