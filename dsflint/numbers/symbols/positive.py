"""The assumption behind an even root with parameters: √((1 − c)²) is 1 − c only where that is positive."""

from collections.abc import Iterable, Mapping

from dsflint.errors import InputError
from dsflint.numbers import kinds
from dsflint.numbers.exact import abridge
from dsflint.numbers.kinds import Coefficient, Kind
from dsflint.numbers.symbols.symbolic import Symbolic, sign


class OtherBranch(InputError):
    """At these values of its parameters, a root is not the one that was taken."""


class Positive(Symbolic):
    """A root that was taken to be positive. It refuses any values of its parameters that make it not so."""

    __slots__ = ()

    @classmethod
    def of(cls, x: Symbolic) -> "Positive":
        made = object.__new__(cls)
        made._names, made._top, made._bottom = x._names, x._top, x._bottom
        return made

    def substituted(self, values: Mapping[str, Coefficient]) -> Coefficient:
        found = super().substituted(values)
        if kinds.parameters([found]):
            return Positive.of(found)
        if sign(found) <= 0:
            where = ", ".join(f"{name} = {abridge(values[name])}" for name in self.parameters)
            raise OtherBranch(
                f"a root was taken as {abridge(self)}, which is not positive at {where}; "
                f"give {where} in the equations, before the root is taken"
            )
        return found


def remaining(assumed: Iterable[Kind], values: Mapping[str, Coefficient]) -> list[Kind]:
    """What is still `assumed` once parameters have these `values`. An error if they contradict it."""
    return [y for x in assumed if isinstance(y := x.substituted(values), Positive)]
