"""A linear recurrence, solved through the differential equation of its generating function A = Σ a(m) xᵐ.

    Σ_j p_j(m) a(m − j) + Σ_b q_b(m) bᵐ = 0    becomes    Σ_j xʲ p_j(θ + j) A + Σ_b q_b(θ) 1/(1 − bx) = E(x),

where θ = x·d/dx, and the polynomial E is what the initial values leave over. The result is confirmed in the
recurrence as it was typed, which knows nothing of p, q or E.
"""

from collections import defaultdict
from collections.abc import Mapping, Sequence

from flint import fmpq

from dsflint.display import typeset
from dsflint.display.progress import progress
from dsflint.display.typeset import Math
from dsflint.errors import InputError
from dsflint.language import functions, transcript
from dsflint.language.meaning import NONE, Indices, Meaning, Value
from dsflint.language.sequences import MOST_INDEX, TypedRecurrence
from dsflint.language.tree import Tree, literal
from dsflint.numbers import kinds
from dsflint.numbers.exact import abridge
from dsflint.numbers.kinds import Coefficient, Kind, in_field
from dsflint.numbers.rings import residue
from dsflint.numbers.symbols import symbolic
from dsflint.numbers.symbols.symbolic import Symbolic, generator
from dsflint.series import SPARE_PRIMES
from dsflint.series.stretch import Stretch
from dsflint.solver.start import Heads
from dsflint.solver.typed import Typed

_LINEAR = (
    "a recurrence must be linear, with coefficients that are rational in its index; "
    "for any other, write the equation of its generating function"
)
#: The highest power of the index in a coefficient.
MOST_DEGREE = 40


class _Symbols(Meaning):
    """A formula as a rational function, in which each term a(n + s) and each power bⁿ is one more name."""

    refusal = _LINEAR

    def __init__(self, index: str) -> None:
        super().__init__()
        self.index = index
        self.shifts: dict[str, int] = {}
        self.bases: dict[str, Coefficient] = {}

    def __call__(self, tree: Tree, indices: Indices = NONE) -> Value:
        if tree.kind in ("sum", "product", "call") and self.index in tree.names():
            raise InputError(_LINEAR)
        if tree.kind != "at":
            return super().__call__(tree, indices)
        shift = self(tree.args[1], indices) - generator(self.index)
        if isinstance(shift, Kind) or fmpq(shift).q != 1 or abs(shift) > MOST_INDEX:
            raise InputError(f"the index of a term must be {self.index} plus a whole number")
        self.shifts[name := f"term {shift}"] = int(shift)
        return generator(name)

    def lift(self, number: fmpq) -> Value:
        return number

    def name(self, name: str) -> Value:
        return functions.symbol(name)

    def power(self, x: Value, exponent: Value) -> Value:
        if not isinstance(exponent, Kind):
            if fmpq(exponent).q != 1 or abs(exponent) > MOST_DEGREE:
                raise InputError(_LINEAR)
            return x ** int(exponent)
        start = kinds.substituted(exponent, {self.index: fmpq(0)})
        rate = (exponent - start) / generator(self.index)
        varies = {self.index, *self.shifts, *self.bases} & {*kinds.parameters([x])}
        if varies or x == 0 or any(isinstance(c, Kind) or fmpq(c).q != 1 for c in (start, rate)):
            raise InputError(_LINEAR)
        self.bases[name := f"power {len(self.bases)}"] = self.raised(in_field(x), fmpq(rate))
        return generator(name) * self.raised(in_field(x), fmpq(start))


class _Run(Meaning):
    """A formula at one index, on terms that are residues. Its value is a rational, right modulo `prime`."""

    def __init__(self, terms: Mapping[int, fmpq], prime: int) -> None:
        super().__init__()
        self.known, self.prime = terms, prime

    def __call__(self, tree: Tree, indices: Indices = NONE) -> Value:
        if tree.kind == "at":
            return self.known.get(int(self(tree.args[1], indices)), fmpq())
        self.steps = 0
        return super().__call__(tree, indices)

    def name(self, name: str) -> Value:
        return fmpq(residue(functions.symbol(name), self.prime))

    def raised(self, x: Value, exponent: Value) -> Value:
        if exponent.q == 1 and exponent > MOST_DEGREE:
            return fmpq(pow(int(residue(x, self.prime)), int(exponent), self.prime))
        return super().raised(x, exponent)


class LinearRecurrence:
    """`factors` are the p_j by j, and `driving` the q_b by b, as polynomials in the last term's index."""

    def __init__(self, typed: TypedRecurrence) -> None:
        self.typed, self.notes = typed, list[str]()
        symbols = _Symbols(typed.index)
        with self.typed.clause.blamed():
            residual = symbols(typed.sides[0]) - symbols(typed.sides[1])
        self.given = {k: in_field(symbols(tree)) for k, tree in typed.given.items()}
        if {*symbols.shifts} & {*kinds.parameters(self.given.values())}:
            raise InputError("an initial value must be a number, or a formula in parameters")
        present = {*kinds.parameters([residual])}
        shifts = {name: s for name, s in symbols.shifts.items() if name in present}
        if not shifts:
            raise InputError(f"the terms of {typed.name} cancel in this recurrence")
        #: The last term is a(n + ahead).
        self.ahead = max(shifts.values())
        names, ((top, bottom),) = symbolic.common_ring([residual])
        special = {*shifts, *symbols.bases}
        self.below = fmpq(1) if bottom is None else self._moved(symbolic.from_polynomials(names, bottom))
        self.factors: dict[int, Coefficient] = defaultdict(fmpq)
        self.driving: dict[Coefficient, Coefficient] = defaultdict(fmpq)
        for powers, c in top.terms():
            parts = [name for name, k in zip(names, powers, strict=True) if name in special for _ in range(k)]
            plain = tuple(0 if name in special else k for name, k in zip(names, powers, strict=True))
            factor = self._moved(symbolic.from_polynomials(names, top.context().from_dict({plain: c})))
            if special & {*kinds.parameters([self.below])} or (len(parts) > 1 and shifts.keys() & {*parts}):
                raise InputError(_LINEAR)
            if parts and parts[0] in shifts:
                self.factors[self.ahead - shifts[parts[0]]] += factor
            else:
                base: Coefficient = fmpq(1)
                for name in parts:
                    base = in_field(base * symbols.bases[name])
                self.driving[base] += factor * base**-self.ahead

    def _moved(self, f: Coefficient) -> Coefficient:
        return self._at(f, generator(self.typed.index) - self.ahead)

    def _at(self, f: Coefficient, m: Coefficient) -> Coefficient:
        return in_field(kinds.substituted(f, {self.typed.index: m if isinstance(m, Kind) else fmpq(m)}))

    def _left_over(self, terms: Mapping[int, Coefficient], m: int) -> Coefficient:
        """The left side at m, with 0 for any term that is not in `terms`."""
        linear = sum(self._at(p, m) * terms.get(m - j, 0) for j, p in self.factors.items())
        return linear + sum(self._at(q, m) * b**m for b, q in self.driving.items())

    def _head(self) -> list[Coefficient]:
        """The terms from order 0, up to where the recurrence alone gives all the rest."""
        typed, terms = self.typed, dict[int, Coefficient]()
        first, lead = min(self.given), self.factors[0] * self.below
        since = first if typed.since is None else typed.since + self.ahead
        for m in range(first, max(*self.given, since - 1, max(first, 0) + max(self.factors) - 1, 0) + 1):
            earlier = (m - j for j, p in self.factors.items() if self._at(p, m) != 0)
            reached = m >= since and self._at(self.below, m) != 0 and min(earlier, default=m) >= first
            applies = reached and self._at(lead, m) != 0
            if reached and not applies and self._left_over(terms, m) != 0:
                self.notes.append(
                    f"The recurrence fails at {typed.index} = {m - self.ahead}, for any {typed.name}({m})."
                )
            value = -self._left_over(terms, m) / self._at(self.factors[0], m) if applies else None
            if (found := self.given.get(m, value)) is None:
                raise self._undetermined(m)
            if value is not None and found - value != 0:
                self.notes.append(
                    f"{typed.name}({m}) is as given; the recurrence would make it {abridge(value)}."
                )
            terms[m] = found
        for f, _ in lead.factors() if isinstance(lead, Symbolic) else []:
            if f.parameters == (typed.index,) and len(line := f.coefficients(typed.index)) == 2:
                root = -in_field(line[0]) / line[1]
                if isinstance(root, fmpq) and root.q == 1 and root > max(terms):
                    raise self._undetermined(int(root))
        self.notes += [f"The terms before {typed.name}({first}) are 0."] * (first > 0)
        return [terms.get(m, fmpq()) for m in range(max(terms) + 1)]

    def _undetermined(self, m: int) -> InputError:
        term = f"{self.typed.name}({m})"
        return InputError(f"the recurrence does not determine {term}; give it a value, as in {term} = 1")

    def _operator(self, f: Coefficient, x: str) -> str:
        """The polynomial `f`, with `x`·d/d`x` for the index."""
        index = self.typed.index
        powers = f.coefficients(index) if index in kinds.parameters([f]) else [f]
        return (
            " + ".join(f"({c})" + f"*({x}*d/d{x})^{k}" * (k > 0) for k, c in enumerate(powers) if c != 0)
            or "0"
        )

    def system(self, variable: str | None, values: Mapping[str, fmpq]) -> Typed:
        """The equation of the generating function, with its first terms."""
        name, m, head = self.typed.name, generator(self.typed.index), self._head()
        trees = (*self.typed.sides, *self.typed.given.values())
        taken = {n for tree in trees for n in tree.names()} - {self.typed.index}
        if variable in taken:
            raise InputError(f"{variable} is in the recurrence, so it cannot be the variable")
        x = variable or next(x for x in ("x", "t", "z", "w", "x0") if x not in taken)
        left = [
            f"{x}^{j}*(({self._operator(self._at(p, m + j), x)})*{name}({x}))"
            for j, p in self.factors.items()
        ]
        left += [f"({self._operator(q, x)})*(1/(1 - ({b})*{x}))" for b, q in self.driving.items()]
        given = dict(enumerate(head))
        rest = {k: self._left_over(given, k) for k in given}
        right = " + ".join(f"({c})*{x}^{k}" for k, c in rest.items() if c != 0) or "0"
        system = Typed(f"{' + '.join(left)} = {right}", x)
        system.given[name] = given
        system.parameters = sorted({*system.parameters, *kinds.parameters(head)})
        system.values, system.notes = (
            dict(values),
            [f"The series {name} is Σ {name}(n) {x}^n."],
        )
        system.notes += self.notes
        return system

    def reading(self) -> list[Math]:
        """The recurrence as it was understood, and its initial values."""
        typed = self.typed
        values = [
            typeset.symbol(typed.name) + f"({k}) = " + typeset.number(c, 60)
            for k, c in sorted(self.given.items())
        ]
        rule = transcript.equation(typed.sides, typed.index, [typed.name])
        return [rule, typeset.joined(values, ", ", r",\quad ")]

    def confirm(self, heads: Heads, modulus: int | None) -> str:
        """Run the typed recurrence along a result. Returns what to say of that; raises if it fails."""
        typed, p = self.typed, modulus or SPARE_PRIMES[0]
        low, found = heads[typed.name]
        residues: Sequence[Coefficient]
        residues = found.residues(p) if isinstance(found, Stretch) else [residue(c, p) for c in found]
        terms = {m: fmpq(c) for m, c in enumerate(residues, start=low)}
        run, first = _Run(terms, p), min(typed.given)
        terms |= {m: run(tree) for m, tree in typed.given.items() if m < 0}
        with progress("confirming") as report, self.typed.clause.blamed():
            for m in range(low + len(found)):
                if m in typed.given or m < first:
                    residual = terms[m] - run(typed.given.get(m, literal(0, 0)))
                else:
                    at = {typed.index: fmpq(m - self.ahead)}
                    residual = run(typed.sides[0], at) - run(typed.sides[1], at)
                if residual.p % p:
                    raise ArithmeticError(f"{typed.name}({m}) does not obey the recurrence")
                report(m / len(found))
        return f"Confirmed modulo {abridge(p)}, by running the recurrence from its initial values."
