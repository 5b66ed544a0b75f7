# mypy: disable-error-code="empty-body"
"""Eight doubles in a vector, and exact arithmetic on them modulo eight primes.

A residue is a whole number held in a double, of either sign; p is below 2⁴⁸. Exactness rests on
`llvm.fma` and `llvm.rint`, which round once on every CPU: LLVM calls the C library where the
hardware lacks them. A modulus is the pair (p, 1/p). Vectors also have + − * and /.
"""

from typing import Any, TypeAlias

from dsflint.series.evaluators.many_primes.compiler.marks import inner, primitive

LANES = 8
#: An accumulator starts at this bias, and takes up to `TERMS` products of numbers within ±2⁴⁷.
#: Its upper part then stays a multiple of 2⁴⁸, and its lower part within ±2⁵².
BIAS = 1.5 * 2.0**100
TERMS = 32

#: Types that exist only in compiled code.
Vector: TypeAlias = Any
Modulus: TypeAlias = Any
Pointer: TypeAlias = Any


@primitive
def pointer(array: object) -> Pointer:
    """The start of a contiguous array. Indexing it skips the test for a negative index."""


@primitive
def line(table: object, i: int) -> Any:
    """The start of one line of a contiguous table."""


@primitive
def advance(start: Pointer, slots: int) -> Pointer:
    """The pointer moved on by a number of vectors."""


@primitive
def load(start: Pointer, slot: int) -> Vector: ...


@primitive
def store(start: Pointer, slot: int, x: Vector) -> None: ...


@primitive
def splat(x: float) -> Vector:
    """x in every lane."""


@primitive
def lane(x: Vector, i: int) -> float: ...


@primitive
def fma(x: Vector, y: Vector, z: Vector) -> Vector: ...


@primitive
def rint(x: Vector) -> Vector: ...


@primitive
def floor(x: Vector) -> Vector: ...


@primitive
def reduce(x: Vector, m: Modulus) -> Vector:
    """x mod p, within ±(p/2 + 2) if x is within ±2⁵³."""


@primitive
def times(x: Vector, y: Vector, m: Modulus) -> Vector:
    """x·y mod p, within ±(p/2 + |x|/16) if y is reduced and x is within ±2⁵³."""


@primitive
def accumulate(total: tuple[Vector, Vector], x: Vector, y: Vector) -> tuple[Vector, Vector]:
    """The accumulator (upper, lower) plus x·y, exactly, in four operations."""


@primitive
def from_bits(bits: int) -> float:
    """The double with these 64 bits."""


@primitive
def loose_sum(x: float, y: float) -> float:
    """x + y, in a sum whose terms may be taken in any order."""


@inner
def modulus(p: Vector) -> Modulus:
    return p, splat(1.0) / p


@inner
def empty() -> tuple[Vector, Vector]:
    return splat(BIAS), splat(0.0)


@inner
def settle(total: tuple[Vector, Vector], m: Modulus) -> Vector:
    """An accumulator's sum mod p, not yet reduced: within ±(2⁵² + 2⁴⁹)."""
    return reduce(total[0] - splat(BIAS), m) + total[1]


@inner
def product(x: Vector, y: Vector, m: Modulus) -> Vector:
    """x·y mod p, reduced."""
    return reduce(times(x, y, m), m)


@inner
def power(x: Vector, exponent: Vector, m: Modulus) -> Vector:
    """x^exponent, with its own exponent below 2⁴⁸ in each lane."""
    one = result = splat(1.0)
    for _ in range(48):
        half = floor(exponent * splat(0.5))
        result = times(result, fma(exponent - half - half, x - one, one), m)
        x, exponent = product(x, x, m), half
    return reduce(result, m)


@inner
def lane_sum(x: Vector) -> Vector:
    total = 0.0
    for i in range(LANES):
        total += lane(x, i)
    return splat(total)
