"""The coupling, given as a or as g."""

from collections.abc import Callable

from dsflint.analysis.sums import summation
from dsflint.errors import InputError
from dsflint.language.reals import Given, in_range, read_real
from dsflint.numbers.balls import Ball, arb, short
from dsflint.physics.model.system import System
from dsflint.results.numerical import AtCoupling, Sweep


def dimension_of(system: System) -> int | None:
    """The dimension of spacetime, where that is known."""
    return system.rational_kernel.dimension if system.rational_kernel else None


def read_coupling(dimension: int | None, a: object, g: object, anywhere: bool = False) -> Given:
    """The coupling a = g²/(4π)^(d/2), from whichever of the two is given. If `anywhere`, a may be complex."""
    if g is not None and not dimension:
        raise InputError("g= needs a dimension of spacetime, which only scalar and yukawa have; use a=")
    if a is not None and g is not None:
        raise InputError("give the coupling as a= or as g=, not both")
    if a is None and g is None:
        raise InputError(f"give a coupling, as in a=10{' or g=30' if dimension else ''}")
    if anywhere and g is None:
        return summation.read_coupling(a)
    given = read_real(a, "a") if g is None else read_real(g, "g")
    if given.rough() < 0:
        raise InputError(f"the coupling must not be negative, and here {given.text}")
    if g is None or not dimension:
        return in_range(given)

    def coupling() -> Ball:
        return given.ball() ** 2 / (4 * arb.pi()) ** (dimension // 2)

    return in_range(Given(f"{given.text} (a ≈ {short(Given(given.text, coupling).rough())})", coupling))


def at_each_coupling(
    dimension: int | None,
    a: object,
    g: object,
    title: str,
    work: Callable[[Given], AtCoupling],
    anywhere: bool = False,
) -> AtCoupling | Sweep:
    """`work` at the coupling, or at each of a list."""
    if g is None:
        return summation.at_each(a, title, lambda x: read_coupling(dimension, x, None, anywhere), work)
    return summation.at_each(g, title, lambda x: read_coupling(dimension, a, x), work)
