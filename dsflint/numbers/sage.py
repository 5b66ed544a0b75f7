"""What it takes for our numbers and series to behave inside Sage. Sage is never imported first by us."""

import dis
import sys
from types import FrameType

from flint import fmpz

from dsflint.errors import InputError
from dsflint.numbers.exact import Exact


def owns(x: object) -> bool:
    """Whether x is an element of one of Sage's rings."""
    module = sys.modules.get("sage.structure.element")
    return module is not None and isinstance(x, module.Element)


def is_loaded() -> bool:
    return "sage.rings.integer" in sys.modules


def require() -> None:
    if not is_loaded():
        raise InputError("this needs Sage: run it there, or import Sage first")


def number(x: Exact) -> object:
    """An fmpz as Sage's Integer, and an fmpq as its Rational."""
    require()
    top = sys.modules["sage.rings.integer"].Integer(int(x.numerator))
    return top if isinstance(x, fmpz) else top / int(x.denominator)


def in_operator(frame: FrameType) -> bool:
    """Whether a frame is in the middle of +, == or the like.

    Sage's `1 + h` converts h by `_sage_` if it can, and tries `h.__radd__` only if it cannot. That would
    cut a lazy series short. Sage's compiled code has no frames, so the user's own is the only sign.
    """
    return dis.opname[frame.f_code.co_code[frame.f_lasti]] in ("BINARY_OP", "COMPARE_OP")
