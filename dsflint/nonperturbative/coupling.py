"""The coupling, given as a or as g."""

from collections.abc import Callable
from typing import Any

from dsflint.analysis import summation
from dsflint.errors import InputError
from dsflint.language.reals import Real, in_range, read_real
from dsflint.model.kernel import Kernel
from dsflint.numbers.balls import Ball, arb, short


def read_coupling(kernel: Kernel, a: object, g: object, anywhere: bool = False) -> Real:
    """The coupling a = g²/(4π)^(d/2), from whichever of the two is given. If `anywhere`, a may be complex."""
    dimension = kernel.dimension
    if a is not None and g is not None:
        raise InputError("give the coupling as a= or as g=, not both")
    if a is None and g is None:
        raise InputError(f"give a coupling, as in a=10{' or g=30' if dimension else ''}")
    if anywhere and g is None:
        return summation.read_coupling(a)
    given = read_real(a, "a") if g is None else read_real(g, "g")
    if given.rough() < 0:
        raise InputError(f"the coupling must not be negative, and here {given.text}")
    if g is None:
        return in_range(given)
    if not dimension:
        raise InputError("g= needs a dimension of spacetime, which only scalar and yukawa have; use a=")

    def coupling() -> Ball:
        return given.ball() ** 2 / (4 * arb.pi()) ** (dimension // 2)

    return in_range(Real(f"{given.text} (a ≈ {short(Real(given.text, coupling).rough())})", coupling))


def at_each_coupling(
    kernel: Kernel, a: object, g: object, title: str, work: Callable[[Real], Any], anywhere: bool = False
) -> Any:
    """`work` at the coupling, or at each of a list."""
    if g is None:
        return summation.at_each(a, title, lambda x: read_coupling(kernel, x, None, anywhere), work)
    return summation.at_each(g, title, lambda x: read_coupling(kernel, a, x), work)
