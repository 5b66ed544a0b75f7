"""Check computed terms against their equations, modulo a prime that played no part in them."""

import functools
from collections.abc import Mapping, Sequence

from flint import fmpz, nmod_poly

from dsflint.errors import InputError
from dsflint.exact import Exact
from dsflint.series import modular, tape
from dsflint.series.graph import Known, Scaled, operands, postorder
from dsflint.series.options import Options
from dsflint.series.stepwise import Need, Report

#: Neither evaluator uses these. The second is there in case the first divides a denominator.
SPARE_PRIMES = (2**47 - 115, 2**46 - 21)


def confirm(outputs: Need, options: Options, report: Report) -> None:
    """Mark `outputs` as confirmed, or drop them and raise. Those that no tape can express are left alone."""
    reached = postorder(outputs, lambda x: operands(x) if tape.fits(x) else [])
    nodes = list(filter(tape.fits, reached))
    if not all(tape.fits(x) or isinstance(x, Known | Scaled) for x in reached):
        return
    exact, order = tape.flatten(nodes, outputs)
    rows = {
        i: order[i].terms[: row.length]
        for i, row in enumerate(exact.rows)
        if order[i] in outputs or row.recurrence
    }
    # Terms that were never reconstructed are solved for modulo the prime, and checked with the rest.
    lacking = [i for i, terms in rows.items() if len(terms) < exact.rows[i].length]
    for p in SPARE_PRIMES:
        residue = functools.partial(modular.residue, p=p)
        try:
            reduced = exact.mapped(residue)
            claimed: dict[int, Sequence[int | fmpz]] = {
                i: list(map(residue, terms)) for i, terms in rows.items()
            }
        except InputError:
            continue
        if lacking:
            for i, terms in zip(lacking, modular.solve(reduced, p, lacking, options, report), strict=True):
                claimed[i] = [*claimed[i], *terms[len(claimed[i]) :]]
        if not holds(reduced, p, claimed):
            for x in nodes:
                x.confirmed = None
                x.forget(x.start - x.low)
            raise ArithmeticError(f"the result fails its own equation modulo {p}, and has been dropped")
        for x, n in outputs.items():
            x.confirmed = (p, n)
        return


def holds(reduced: tape.Tape, p: int, claimed: Mapping[int, Sequence[int | fmpz]]) -> bool:
    """Whether the claimed rows, which include every recurrence, satisfy a tape of residues.

    This takes whole products and derivatives, so it shares nothing with either evaluator.
    """
    values = {i: nmod_poly(list(terms), p) for i, terms in claimed.items()}

    def weighted(f: nmod_poly, weight: Sequence[Exact]) -> nmod_poly:
        total = nmod_poly([], p)
        for c in reversed(weight):
            total = total.derivative().left_shift(1) + f * int(c)
        return total

    def derived(i: int) -> nmod_poly:
        row = reduced.rows[i]
        if row.factors:
            return values[row.factors[0]].mul_low(values[row.factors[1]], row.length)
        total = nmod_poly([], p)
        for x, offset, weight in row.parts:
            term = weighted(values[x], weight)
            total += term.right_shift(offset) if offset > 0 else term.left_shift(-offset)
        return total.truncate(row.length)

    heads = [nmod_poly(list(map(int, row.head)), p) for row in reduced.rows]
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
