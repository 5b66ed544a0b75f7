"""The evaluator that works modulo many primes. Only this folder imports numba and NumPy."""
