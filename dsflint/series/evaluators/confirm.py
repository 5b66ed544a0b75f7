"""Check computed terms against their equations, modulo a prime that played no part in them."""

import functools
from collections.abc import Callable, Mapping, Sequence

from flint import fmpz, nmod_poly

from dsflint.errors import InputError
from dsflint.numbers import kinds, rings
from dsflint.numbers.exact import Exact
from dsflint.series.evaluators import one_prime, tape
from dsflint.series.evaluators.on_flint import Need, Report, on_flint
from dsflint.series.graph.composition import Composition, OnlineComposition, Reversion
from dsflint.series.graph.nodes import Confirmation, Divided, Known, Node, Termwise
from dsflint.series.graph.online import Poly
from dsflint.series.graph.walks import demands, foreign
from dsflint.series.long_runs.options import Options

#: Neither evaluator uses these. The second is there in case the first divides a denominator.
SPARE_PRIMES = (2**47 - 115, 2**46 - 21)


def attempt(test: Callable[[int], None], stop: int = 0, primes: Sequence[int] = SPARE_PRIMES) -> Confirmation:
    """Run `test` on the first of `primes` that divides none of its denominators, or say why it cannot be."""
    for p in primes:
        try:
            test(p)
        except rings.BadPrime:
            continue
        except InputError as error:
            return Confirmation(None, stop, str(error))
        return Confirmation(p, stop)
    return Confirmation(None, stop, "each spare prime divides a denominator")


def confirm(outputs: Need, options: Options, report: Report) -> None:
    """Mark `outputs` as confirmed, or with the reason why not; or drop them and raise."""
    need = {x: n for x, n in demands(outputs, afresh=True).items() if not isinstance(x, Known)}
    # What no row can compute is data to the tape. It is checked apart, and the tape checks what it read.
    apart = {x: n for x, n in need.items() if not tape.fits(x) and n > x.low}
    on_flint(apart)
    trusted: set[Node] = set()
    goals = dict(outputs)
    for x, n in apart.items():
        goals |= {y: max(m, goals.get(y, m)) for y, m in x.needs(n) if tape.fits(y)}
    exact, order = tape.flatten(list(filter(tape.fits, need)), goals)
    rows = {
        i: order[i].terms[: row.length]
        for i, row in enumerate(exact.rows)
        if order[i] in goals or row.recurrence
    }
    # Terms that were never reconstructed are solved for modulo the prime, and checked with the rest.
    lacking = [i for i, terms in rows.items() if len(terms) < exact.rows[i].length]

    def test(p: int) -> None:
        residue = functools.partial(rings.residue, p=p)
        reduced = exact.mapped(residue)
        claimed: dict[int, Sequence[int | fmpz]] = {i: list(map(residue, terms)) for i, terms in rows.items()}
        if lacking:
            for i, terms in zip(lacking, one_prime.solve(reduced, p, lacking, options, report), strict=True):
                claimed[i] = [*claimed[i], *terms[len(claimed[i]) :]]
        expected = {x: _expected(x, n, p) for x, n in apart.items()}
        trusted.update(x for x, terms in expected.items() if terms is None and x.edges())
        if not holds(reduced, p, claimed) or any(
            terms is not None and terms != _reduced(x, apart[x], p) for x, terms in expected.items()
        ):
            for x in need:
                x.confirmed = None
                x.forget(x.start - x.low)
            raise failure(p)

    outcome = attempt(test, primes=kinds.primes(foreign(outputs)) or SPARE_PRIMES)
    if trusted and outcome.prime:
        outcome = outcome._replace(
            caveat=f"the terms of {min(x.description for x in trusted)} are taken as computed"
        )
    for x, n in outputs.items():
        x.confirmed = outcome._replace(stop=n)


def failure(p: int) -> ArithmeticError:
    return ArithmeticError(f"the result fails its own equation modulo {p}, and has been dropped")


def _reduced(x: Node, n: int, p: int) -> nmod_poly:
    """The orders of x below n, divided by its lowest power of a."""
    terms = x.given if isinstance(x, Known) else x.terms
    return nmod_poly([rings.residue(c, p) for c in terms[: max(0, n - x.low)]], p)


def _expected(x: Node, n: int, p: int) -> nmod_poly | None:
    """What `_reduced` should give for a node that is no row of a tape, from the terms of its operands."""

    def composed(f: nmod_poly, g: nmod_poly) -> nmod_poly:
        if f.degree() * g.degree() < n:  # as when g is a monomial, and n may be huge
            return f.compose(g)
        return f.compose_mod(g, nmod_poly([1], p).left_shift(n))

    read = [_reduced(y, m, p) for y, m in x.needs(n)]
    if isinstance(x, Termwise):
        factors = (rings.residue(x.factor(k), p) for k in range(x.low, n))
        return nmod_poly([c * factor for c, factor in zip(read[0].coeffs(), factors, strict=False)], p)
    if isinstance(x, Divided):
        terms = (read[0][k - x.x.low] / int(rings.residue(x.divisor(k), p)) for k in range(x.low, n))
        return nmod_poly(list(terms), p)
    if isinstance(x, Reversion) and x.solution is not None:
        return read[0]
    if isinstance(x, Reversion):  # x = a·h(x)
        return composed(read[0], _reduced(x, n, p).left_shift(1)).truncate(n - 1)
    if not isinstance(x, Composition | OnlineComposition):
        return x.expected(n, p, read)
    f, g = read[0].left_shift(x.f.low).truncate((n - 1) // x.g.low + 1), read[1].left_shift(x.g.low)
    total = composed(f, g)
    if isinstance(x, OnlineComposition) and x.strict:
        total -= composed(f, g.truncate(2))
    return total.truncate(n).right_shift(x.low)


def holds(reduced: tape.Tape, p: int, claimed: Mapping[int, Sequence[int | fmpz]]) -> bool:
    """Whether the claimed rows, which include every recurrence, satisfy a tape of residues.

    This takes whole products and derivatives, so it shares nothing with either evaluator.
    """
    poly = rings.Residues(p).polynomial
    values = {i: poly(list(terms)) for i, terms in claimed.items()}

    def weighted(f: Poly, weight: Sequence[Exact]) -> Poly:
        total = poly([])
        for c in reversed(weight):
            total = total.derivative().left_shift(1) + (f if c == 1 else f * int(c))
        return total

    def derived(i: int) -> Poly:
        row = reduced.rows[i]
        if row.factors:
            return values[row.factors[0]].mul_low(values[row.factors[1]], row.length)
        total = poly([])
        for x, offset, weight in row.parts:
            term = weighted(values[x], weight)
            total += term.right_shift(offset) if offset > 0 else term.left_shift(-offset)
        return total.truncate(row.length)

    heads = [poly(list(map(int, row.head))) for row in reduced.rows]
    waiting = [i for i in range(len(reduced.rows)) if i not in values]
    while waiting:
        for i in list(waiting):
            row = reduced.rows[i]
            if all(x in values for x in row.factors or [x for x, _, _ in row.parts]):
                values[i] = heads[i] + derived(i)
                waiting.remove(i)
    for i in claimed:
        row, start = reduced.rows[i], len(reduced.rows[i].head)
        left = weighted(values[i], row.divisor) if row.divisor else values[i]
        if (left - derived(i)).right_shift(start) or values[i].truncate(start) != heads[i]:
            return False
    return True
