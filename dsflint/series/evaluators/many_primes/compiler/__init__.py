"""From Python functions to machine code: compiled once by numba, kept on disk, and loaded without it."""
