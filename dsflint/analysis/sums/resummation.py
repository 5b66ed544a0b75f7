"""The sum of a series, by each method."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import mpmath

from dsflint.display.page import Numeral, Page, Table
from dsflint.results.base import Result
from dsflint.results.numerical import Mpf, decimal, size
from dsflint.support.stored import Stored


@dataclass(frozen=True)
class Estimate(Stored):
    """What one method of resummation gives."""

    value: Mpf
    #: An estimate, made without the exact value.
    error: Mpf
    #: The distance from the exact value, where that is known.
    true_error: Mpf | None
    #: Half the distance between the sums above and below the path.
    ambiguity: Mpf = field(default=mpmath.mpf(0))


@dataclass(frozen=True, repr=False, kw_only=True)
class Resummation(Result):
    """`estimates` holds each method by name. `value` and `error` are those of `method`, the one with
    the least estimated error. `exact` is the true sum, or None where that is not known. A sum is an mpc
    if the coupling is complex or a side was chosen. Without a side, `error` includes `ambiguity`."""

    title: str
    estimates: dict[str, Estimate]
    method: str
    exact: Mpf | None
    digits: int
    notes: Sequence[str]
    side: str | None = None

    @property
    def value(self) -> Mpf:
        return self.estimates[self.method].value

    @property
    def error(self) -> Mpf:
        return self.estimates[self.method].error

    @property
    def ambiguity(self) -> Mpf:
        """Half the distance between the sums on the two sides of the path, or 0. Truncation has no path."""
        paths = [e for name, e in self.estimates.items() if name != "truncation"]
        return min(paths or self.estimates.values(), key=lambda e: e.error).ambiguity

    def _errors(self, e: Estimate) -> dict[str, str]:
        """The columns for the error of one method."""
        if not any(x.ambiguity for x in self.estimates.values()):
            return {"estimated error": size(e.error)}
        numerical = {} if self.side else {"numerical": size(mpmath.fsub(e.error, e.ambiguity))}
        return {"estimated error": size(e.error), **numerical, "ambiguity": size(e.ambiguity)}

    def __float__(self) -> float:
        return float(self.value)

    def __complex__(self) -> complex:
        return complex(self.value)

    def _digits(self, estimate: Estimate) -> int:
        """As far as the second digit of the error."""
        if not estimate.error or not estimate.value:
            return 3 if estimate.error else self.digits
        good = (mpmath.mag(estimate.value) - mpmath.mag(estimate.error)) * 0.30103
        return max(3, min(self.digits, int(good) + 3))

    def _row(self) -> dict[str, str]:
        """Its line in a `Sweep`."""
        best = self.estimates[self.method]
        row = {"sum": decimal(best.value, self._digits(best)), **self._errors(best)}
        return (
            row
            | ({} if self.exact is None else {"true error": size(best.true_error)})
            | {"method": self.method}
        )

    def _warnings(self) -> Sequence[str]:
        lost = bool(self.error and self.error >= abs(self.value))
        return [*["No digit is known: the error may be far above its estimate."] * lost, *self.notes]

    def _page(self) -> Page:
        known = self.exact is not None
        rows: list[list[str]] = [
            [
                name,
                decimal(e.value, self._digits(e)),
                *self._errors(e).values(),
                *[size(e.true_error)] * known,
            ]
            for name, e in self.estimates.items()
        ]
        errors = list(self._errors(self.estimates[self.method]))
        if known:
            shown = min(self.digits, 3 + max(map(self._digits, self.estimates.values())))
            rows.append(["exact", decimal(self.exact, shown), *[Numeral("")] * (len(errors) + 1)])
        table = Table.of(["method", "sum", *errors, *["true error"] * known], rows)
        best = [f"r.value is from method={self.method}, whose estimated error is least."]
        lost = [name for name, e in self.estimates.items() if e.error and e.error >= abs(e.value)]
        warning = [f"No digit is known from {', '.join(lost)}: the error may be far above its estimate."]
        notes = [*best * (len(self.estimates) > 1), *warning * bool(lost), *self.notes]
        return Page(self.title, (), table, notes)
