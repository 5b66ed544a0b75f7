"""What `subs` does to a result of a theory."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any, TypeAlias

from dsflint.numbers import kinds
from dsflint.numbers.exact import abridge, simplest
from dsflint.numbers.kinds import Coefficient
from dsflint.numbers.symbols import symbolic
from dsflint.series import Series, systems

#: A value for each of some parameters, by its name or its symbol.
Assignment: TypeAlias = Mapping[Any, object]
NO_VALUES: Assignment = {}


def read(values: Assignment, names: Sequence[str]) -> dict[str, Coefficient]:
    """The arguments of `subs`. Text may be the name of another parameter."""
    renamed = {k: symbolic.parameter(x) for k, x in values.items() if isinstance(x, str) and x.isidentifier()}
    return symbolic.read_values({**values, **renamed}, names)


class Values:
    """Values for some of the parameters `names`."""

    def __init__(self, values: Assignment, names: Sequence[str]) -> None:
        self.values, self.names = read(values, names), names

    def __call__(self, numbers: Iterable[Coefficient]) -> list[Coefficient]:
        return [simplest(kinds.substituted(c, self.values)) for c in numbers]

    def in_series(self, h: Series) -> Series:
        known = h if h.precision is None else Series(self(systems.terms(h, 0, h.precision)), h.precision)
        own = kinds.parameters(systems.foreign(h)) if known is h else ()
        given = {name: x for name, x in self.values.items() if name in own}
        return h.subs(given) if given else known

    def title(self, title: str) -> str:
        """The title of the new result."""
        listed = ", ".join(f"{name} = {abridge(x)}" for name, x in self.values.items())
        return f"{title}, at {listed}" if listed else title

    @property
    def left(self) -> tuple[str, ...]:
        """The parameters of the new result."""
        return tuple(sorted({*self.names} - {*self.values} | {*kinds.parameters(self.values.values())}))

    @staticmethod
    def note(names: Sequence[str]) -> list[str]:
        if not names:
            return []
        return [f"Parameter{'s' * (len(names) > 1)}: {', '.join(names)}. r.subs({names[0]}=2) gives a value."]
