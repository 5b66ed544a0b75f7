"""The exact numbers that we hand out."""

import sys
from typing import Any

from flint import fmpq, fmpz

from dsflint.numbers.exact import Exact


class _Whole(fmpz):
    __slots__ = ()

    def _sage_(self) -> Any:
        return sys.modules["sage.rings.integer"].Integer(int(self))

    def _integer_(self, ring: object = None) -> Any:
        return self._sage_()

    def _latex_(self) -> str:
        return str(self)


class _Fraction(fmpq):
    __slots__ = ()

    def _sage_(self) -> Any:
        return _Whole(self.p)._sage_() / _Whole(self.q)._sage_()

    def _rational_(self) -> Any:
        return self._sage_()

    def _latex_(self) -> str:
        return str(self._sage_()._latex_())


def ordinary(x: Exact) -> Exact:
    """`x`; in Sage, as a subclass that Sage can coerce. A plain fmpz(2) is not even equal to Sage's 2."""
    if "sage.rings.integer" not in sys.modules:
        return x
    return _Whole(x) if isinstance(x, fmpz) else _Fraction(x) if isinstance(x, fmpq) else x
