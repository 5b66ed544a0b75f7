"""The coupling, given as a or as g."""

from dsflint.errors import InputError
from dsflint.language.reals import Real, in_range, read_real
from dsflint.model.kernel import Kernel
from dsflint.numbers.balls import Ball, arb, short


def read_coupling(kernel: Kernel | None, a: object, g: object) -> Real:
    """The coupling a = g²/(4π)^(d/2), from whichever of the two is given."""
    dimension = kernel and kernel.dimension
    if a is not None and g is not None:
        raise InputError("give the coupling as a= or as g=, not both")
    if a is None and g is None:
        raise InputError(f"give a coupling, as in a=10{' or g=30' if dimension else ''}")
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
