"""The Stokes constant K of each action t, in h_n ~ K·Γ(n − power)·|t|^(power − n)·sign(t)ⁿ.

The Borel transform is singular on the segments from each base 1/t to 0. A constant is fitted after a shift of
all bases that leaves its own the largest. No shift takes an action past another on the same ray. These are
fitted together, which works if the nearer sectors can be summed to the accuracy needed.
"""

import cmath
import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field

from dsflint.analysis.growth import derived
from dsflint.analysis.growth.derived import Asymptotics, NotDerived
from dsflint.analysis.guess.guessed import Guess
from dsflint.analysis.stokes import closed_forms
from dsflint.analysis.stokes.constant_table import Stokes
from dsflint.analysis.transseries.linearised import Equations, Linearised
from dsflint.errors import InputError
from dsflint.numbers.approximate import as_ball
from dsflint.numbers.balls import Ball, acb, arb, bits_for, read_digits, to_mpf, working
from dsflint.numbers.exact import simplest
from dsflint.numbers.kinds import Coefficient
from dsflint.numbers.ordinary import ordinary
from dsflint.results.report import Claim

MOST_DIGITS = 3000
#: A farther constant has the digits that about this many orders give, if those are at least `_FEWEST`.
_FAR_ORDERS, _FEWEST = 1200, 3
#: The shifts that are tried, as multiples of the base whose constant is wanted.
_SHIFTS = [cmath.rect(0.15 * 1.3**i, math.pi * j / 12) for i in range(18) for j in range(5, 20)]
#: No shift is made unless it saves this factor in the orders.
_WORTH = 2
#: The order at which a nearer sector is tested, and the relative distance at which two bases tie.
_TRIAL, _TIE = 80, 1e-12


def _plan(ratios: Sequence[complex]) -> tuple[complex, list[int], float]:
    """For the base 1 among `ratios`: a shift, the bases to fit together, and the gap to the rest."""

    def plan(v: complex) -> tuple[complex, list[int], float]:
        sizes = [abs((u - v) / (1 - v)) for u in ratios]
        group = [i for i, x in enumerate(sizes) if x > 1 - _TIE]
        rest = max([abs(v / (1 - v)), *(x for x in sizes if x <= 1 - _TIE), _TIE])
        # The Borel transform of the sector is singular at these multiples of its action.
        own = [-1, *(1 / u for u in ratios), *(1 / u - 1 for u in ratios if u != 1)]
        radius = 1 / max(abs(v), *(abs((1 - v) / s - v) for s in own))
        return v, group, math.log2(min(1 / rest, 1 + radius))

    def merit(option: tuple[complex, list[int], float]) -> tuple[bool, float]:
        v, group, gap = option
        is_clear = all(
            abs(cmath.phase(u := ratios[i])) < _TIE or abs(u - v) < abs(1 - v) + _TIE for i in group
        )
        return is_clear and gap > 0, gap * (1 if v else _WORTH)

    is_real = not any(u.imag for u in ratios)
    shifts = [complex(v.real) if is_real else v for v in _SHIFTS if not is_real or abs(v.imag) < _TIE]
    best = max(map(plan, [0, *shifts]), key=merit)
    return best if merit(best)[0] else plan(0)


@dataclass
class _Action:
    """An action in x, with the law of each of its sectors and their constants, or the reason for none."""

    t: Coefficient
    times: int
    laws: Sequence[Asymptotics] = ()
    constants: Sequence[Ball] = field(default_factory=list)
    reason: str = ""
    #: Whether the terms are of the size of its laws, and yet do not follow them.
    is_contradicted: bool = False


class _Fits:
    def __init__(self, system: Linearised) -> None:
        self.system, self.equations = system, system.equations
        actions = Counter(t for t, _ in system.actions([len(system.names) - 1]))
        self.found = [_Action(t, times) for t, times in actions.items()]

    def _laws(self, x: _Action) -> Sequence[Asymptotics]:
        x.laws = x.laws or derived.from_sectors(self.system, x.t)
        return x.laws

    def fit(self, x: _Action, digits: int) -> None:
        """Give x its constants, in the true variable, or else a reason."""
        with working(200):
            size = acb(as_ball(x.t))
            ratios = [1 if y is x else complex(size / as_ball(y.t)) for y in self.found]
            v, indices, gap = _plan(ratios)
            shift = (1 / as_ball(x.t) * (acb(v) if v.imag else arb(v.real))).mid() if v else 0
        group, is_far = [self.found[i] for i in indices], max(map(abs, ratios)) > 1 + _TIE
        try:
            self._laws(x)
            for i in indices:
                self._require_summable(self.found[i], shift, math.log2(abs((ratios[i] - v) / (1 - v))))
            if is_far:
                if (most := int(_FAR_ORDERS * gap / 4) - 15) < _FEWEST:
                    raise NotDerived("another singularity is too close to it")
                digits = min(digits, most)
            laws = [f for y in group for f in self._laws(y)]
            h = self.equations.solved[self.equations.main]
            try:
                fitted = derived.constants(h, laws, range(2), gap, digits, shift)
            except derived.Unsettled as error:
                x.is_contradicted = not error.is_falling
                raise NotDerived("its share of the terms does not settle, so its constant may be 0") from None
        except NotDerived as error:
            x.reason = str(error)
            return
        with working(bits_for(digits) + 100):
            floor = arb(0, max(abs(K).upper() for K in fitted) * arb((1, -bits_for(digits))))
            t, own = as_ball(x.t * self.equations.unit), fitted[laws.index(x.laws[0]) :]
            for f, K in zip(x.laws, own, strict=False):
                power = as_ball(f.power)
                K = floor if K.is_zero() else K * (abs(t) if isinstance(t, arb) else t) ** power
                x.constants = [*x.constants, K.real if isinstance(t * power, arb) else K]

    def _require_summable(self, y: _Action, shift: Ball, lead: float) -> None:
        """y is `lead` bits an order stronger than the law that is wanted, and must be known beyond that."""
        with working(1000):
            for f in self._laws(y) if lead > _TIE else ():
                n = _TRIAL + 4 * int(float(abs(as_ball(f.power))))
                share = derived.form(*derived.shifted(f(n // 2), shift), n)
                if share.rel_accuracy_bits() < (lead + 0.1) * n:
                    raise NotDerived(
                        f"the sector of the nearer action {y.t * self.equations.unit!r} diverges, and its "
                        "least term is larger than this share of the coefficients"
                    )


def stokes(subject: object, wanted: object) -> Stokes:
    digits, equations = read_digits(wanted, MOST_DIGITS), Equations.of(subject)
    search, rows = _Fits(Linearised(equations)), []
    for x in search.found:
        search.fit(x, digits)
        t = x.t * equations.unit
        powers = [-f.power for f in x.laws] or [None] * x.times
        for power, K in zip(powers, x.constants or [None] * x.times, strict=True):
            rows.append((t, power, K, x.reason))
    if rows and not any(x.laws for x in search.found):
        raise InputError(search.found[0].reason)
    notes = ["The equation was guessed, and so are these."] * isinstance(subject, Guess)
    notes += ["For a complex t, read t^(power - n), on its principal branch."] * any(
        isinstance(as_ball(t), acb) for t, *_ in rows
    )
    return Stokes(
        title=equations.title.replace("trans-series", "Stokes constants"),
        digits=digits,
        actions=[ordinary(simplest(t)) for t, *_ in rows],
        powers=[None if power is None else ordinary(simplest(power)) for _, power, *_ in rows],
        constants=[None if K is None else to_mpf(K) for *_, K, _ in rows],
        errors=[None if K is None else to_mpf(K.rad()) for *_, K, _ in rows],
        reasons=[reason for *_, reason in rows],
        guessed=[closed_forms.find(K, [t], [power]) for t, power, K, _ in rows],
        notes=notes,
    )


def checked(system: Linearised, digits: int = 6) -> tuple[list[Claim], list[str]]:
    """The claim that the nearest sectors predict the growth of the series, and what is not checked."""
    search = _Fits(system)
    notes = ["Not checked: the lateral sums and the growth of a sector, which need simple rational actions."]
    if not search.found:
        return [], notes
    try:
        search.fit(x := search.found[0], digits)
    except InputError:
        x.reason = "two singularities of its Borel transform are at nearly the same distance"
    if x.reason and not x.is_contradicted:
        return [], [f"Not checked: the growth of the series, as {x.reason}.", *notes]
    finding = "no constant fits" if x.reason else f"{digits} digits"
    return [
        Claim("growth", "the nearest sectors predict the growth of the series", not x.reason, (finding,))
    ], notes
