"""The sum of a divergent series, from its terms."""
