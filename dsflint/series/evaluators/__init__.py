"""From rules to coefficients: on FLINT, modulo many primes, or modulo one."""
