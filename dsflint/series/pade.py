"""Exact Padé approximants."""

from flint import fmpq, fmpq_mat, fmpq_poly

from dsflint.errors import InputError
from dsflint.numbers.polynomials import Polynomial, Quotient


def pade(f: fmpq_poly, m: int, n: int) -> Quotient:
    """(p, q) in lowest terms, of degrees at most m and n, with q(0) = 1 and q·f = p below order m + n + 1."""
    c = [f[k] for k in range(m + n + 1)]
    # Orders m+1 … m+n of q·f vanish: a Toeplitz system for q_1 … q_n, which may be singular.
    entries = [c[k - j] if k >= j else fmpq() for k in range(m + 1, m + n + 1) for j in (*range(1, n + 1), 0)]
    echelon, rank = fmpq_mat(n, n + 1, entries).rref()
    q = fmpq_poly([1])
    for row in range(rank):
        column = next(j for j in range(n + 1) if echelon[row, j] != 0)
        if column == n:
            raise InputError(f"this series has no [{m}/{n}] Padé approximant; try other degrees")
        q[column + 1] = -echelon[row, n]
    p = f.mul_low(q, m + 1)
    common = p.gcd(q)
    common /= common[0]
    return Quotient((Polynomial(p / common), Polynomial(q / common)))
