"""The user's own equations, from parsed lines to solved and confirmed series."""
