"""The exponentially small sectors of a differential equation, and their checks."""
