"""The value of a solved equation at a point, by Taylor steps from its series."""
