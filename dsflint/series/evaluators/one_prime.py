"""A tape solved modulo one prime."""

from collections.abc import Sequence
from typing import Any

from dsflint.numbers.exact import abridge
from dsflint.numbers.rings import BadPrime, Residues
from dsflint.series.evaluators import selection
from dsflint.series.evaluators.on_flint import Report
from dsflint.series.evaluators.tape import Tape
from dsflint.series.graph.online import OnlineProduct, exact_poly
from dsflint.series.long_runs import memory
from dsflint.series.long_runs.options import Options


def solve(tape: Tape, p: int, rows: Sequence[int], options: Options, report: Report) -> list[list[int]]:
    """Some rows of a tape whose numbers are residues, by either evaluator."""
    if (i := tape.first_zero_divisor(p)) is not None:
        raise BadPrime(f"mod={abridge(p)} is refused: within {i + 1} orders the equation divides by it")
    seconds = sum(row.length * (2e-5 if row.factors else 2e-6) for row in tape.rows)
    driver = p < 2**48 and selection.driver(seconds * (tape.steps <= selection.MOST_TERMS), options)
    memory.require(
        sum(row.length for row in tape.rows) * (300 if driver else 100 + p.bit_length()), options.memory
    )
    if driver:
        residues: list[list[int]] = driver.modulo(tape, p, rows, report)
        return residues
    values = _on_flint(tape, p, report)
    return [values[row] for row in rows]


def _on_flint(tape: Tape, p: int, report: Report) -> list[list[int]]:
    poly = Residues(p).polynomial
    values: list[list[Any]] = [[int(c) for c in row.head] for row in tape.rows]
    plan = []
    for row, terms in zip(tape.rows, values, strict=True):
        online = None
        if row.factors:
            online = OnlineProduct(values[row.factors[0]], values[row.factors[1]], poly)
            online.aim_at(row.length)
        elif not row.parts:
            terms += [0] * (row.length - len(terms))
            continue
        parts = [(values[x], offset, exact_poly(list(w))) for x, offset, w in row.parts]
        plan.append((row.length, terms, online, parts, exact_poly(list(row.divisor))))
    steps = tape.steps
    for left in range(steps, 0, -1):
        for length, terms, online, parts, divisor in plan:
            i = length - left
            if i < len(terms):
                continue
            if online:
                terms.append(int(online.coefficient(i)) % p)
                continue
            total = sum(x[i + offset] * int(w(i + offset)) for x, offset, w in parts if i + offset >= 0)
            if divisor:
                total *= pow(int(divisor(i)), -1, p)
            terms.append(total % p)
        report(1 - left / steps)
    return values
