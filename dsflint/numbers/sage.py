"""What it takes for our numbers and series to behave inside Sage. Sage is never imported first by us."""

import dis
import functools
import sys
from types import FrameType
from typing import Any

from flint import fmpq, fmpz

from dsflint.errors import InputError

_SYMBOLIC = "sage.symbolic.ring"


def owns(x: object) -> bool:
    """Whether x is an element of one of Sage's rings."""
    module = sys.modules.get("sage.structure.element")
    return module is not None and isinstance(x, module.Element)


def is_loaded() -> bool:
    return "sage.rings.integer" in sys.modules


def require() -> None:
    if not is_loaded():
        raise InputError("this needs Sage: run it there, or import Sage first")


def symbolic_ring() -> Any:
    require()
    try:
        return __import__(_SYMBOLIC, fromlist=["SR"]).SR
    except ImportError:
        raise InputError("this needs Sage's symbolic ring: install passagemath-symbolics") from None


def is_symbolic(x: Any) -> bool:
    """Whether x, an element of Sage's, is in its symbolic ring."""
    return _SYMBOLIC in sys.modules and x.parent() is symbolic_ring()


def symbolic_method(name: str) -> property:
    """A method of the symbolic ring, for a number of ours. It does not exist outside that."""
    return property(lambda x: getattr(symbolic_ring()(x) if _SYMBOLIC in sys.modules else None, name))


def introduce() -> None:
    """Let the symbolic ring coerce our numbers, which log, binomial and their like require."""
    if _SYMBOLIC in sys.modules:
        _register(sys.modules[_SYMBOLIC].SR)


@functools.cache
def _register(ring: Any) -> None:
    # Sage registers no coercion from a Python type, so ours go by way of a parent that takes them.
    class Numbers(sys.modules["sage.structure.parent"].Parent):  # type: ignore[misc]
        _an_element_ = ring.zero

        def _coerce_map_from_(self, source: object) -> bool:
            return source.__module__.startswith("dsflint.numbers.") and hasattr(source, "_symbolic_")

        def _element_constructor_(self, x: Any) -> Any:
            return x._symbolic_(ring)

    ring.register_coercion(Numbers())


def number(x: fmpz | fmpq) -> object:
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
