"""The type of the formulas that a user may give."""

from collections.abc import Iterable
from typing import Any, Protocol, TypeAlias


class Expression(Protocol):
    """One of sympy's or Sage's."""

    def subs(self, *values: Any, **named: Any) -> object: ...


Formulas: TypeAlias = str | Expression | Iterable[object]
