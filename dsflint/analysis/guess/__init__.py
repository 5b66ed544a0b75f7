"""From the terms of a series to an equation that it obeys."""
