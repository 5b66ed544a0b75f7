"""Which evaluator runs a job. The times here only have to be right within a factor of two or so."""

import importlib.util
import math
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from flint import fmpq, fmpz

from dsflint.errors import InputError, import_extra, install_hint
from dsflint.series.evaluators.on_flint import Need
from dsflint.series.graph.nodes import Node, Product
from dsflint.series.long_runs import memory
from dsflint.series.long_runs.options import Options
from dsflint.support.notice import notice

#: The seconds that the fast evaluator must save: if it is still to be compiled, to be loaded, or ready.
FIRST_START = 1.0
COLD_START = 0.25
WARM_START = 0.01
#: A job of this many seconds mentions the missing extra.
LONG = 3.0
#: The longest product that the transforms allow.
MOST_TERMS = 2**24

_driver: object = None
_mentioned = False
_broken = False


def flint_seconds(nodes: Sequence[Node], need: Need, at_once: bool = False) -> float:
    """The likely time for FLINT to bring `nodes` from what they know to what is needed.

    With `at_once`, by a routine of its own that starts from order 0.
    """

    def cost(x: Node, n: int) -> float:
        bits, fractions = memory.bits(x, n), _has_fractions(x)
        rounds = 3 if at_once else math.log2(max(2, n / (4 if fractions else 32))) if len(nodes) > 1 else 1
        if not isinstance(x, Product):
            return n * (1e-6 + (1e-6 + 1e-10 * bits) * fractions)
        if fractions:  # each needs a gcd, and a common denominator doubles the sizes
            return n * (2e-5 + (5e-9 * bits + 1e-11 * math.pow(bits, 1.4)) * rounds)
        return n * (2e-6 + 1e-5 * (len(nodes) > 1) + 2.5e-9 * bits * rounds)

    return sum(
        max(0.0, cost(x, need[x] - x.low) - cost(x, 0 if at_once else len(x.terms)))
        for x in nodes
        if x in need
    )


def fast_seconds(nodes: Sequence[Node], need: Need) -> float:
    """The likely time for the fast evaluator, from the first terms. The proved bound is quadratic."""
    lengths = {x: need[x] - x.low for x in nodes if x in need}
    products = [n for x, n in lengths.items() if isinstance(x, Product)]
    if max(products, default=0) > MOST_TERMS:
        return math.inf
    batches = 1 + max(memory.bits(x, n) for x, n in lengths.items()) / 376
    each = 1e-7 * batches + 5e-6 * any(map(_has_fractions, nodes))
    return 4e-6 * max(lengths.values()) + each * sum(lengths.values()) + 3e-10 * sum(n * n for n in products)


def _has_fractions(x: Node) -> bool:
    return any(isinstance(c, fmpq) for c in x.terms[-8:])


def driver(seconds: float, options: Options) -> Any:
    """The module `many_primes.driver`, ready to run, for a job on which it would save `seconds`.

    None if it is not forced, and would not pay, or is missing, broken or slow on this machine.
    """
    global _driver, _mentioned, _broken
    if options.evaluator == "flint":
        return None
    if options.evaluator == "auto":
        if seconds < (WARM_START if _driver else COLD_START) or _broken:
            return None
        if not importlib.util.find_spec("numba"):
            if seconds > LONG and not _mentioned:
                _mentioned = True
                notice(f"the fast extra makes long jobs 30 times faster: {install_hint('fast')}")
            return None
    try:
        if options.evaluator == "auto" and not _suits_this_machine(seconds):
            return None
        if _driver is None:
            module = import_extra("dsflint.series.evaluators.many_primes.driver", "fast")
            module.warm_up()
            _driver = module
    except Exception as error:  # a broken numba may raise anything
        if options.evaluator == "fast":
            if isinstance(error, InputError):
                raise
            raise InputError(f"the fast extra does not load ({error}): {install_hint('fast')}") from error
        _broken = True
        _say_on_flint(error)
    return _driver


def _say_on_flint(error: Exception) -> None:
    cause = str(error).strip().partition("\n")[0] or type(error).__name__
    notice(f"running on FLINT, as the fast extra does not load: {cause}")


def in_decimal(numbers: Iterable[fmpz]) -> Iterator[str]:
    """str(x) for each x. Once FLINT has spent as long as it takes to load, the fast extra does the rest."""
    rest, seconds = iter(numbers), 0.0
    for x in rest:
        yield str(x)
        before, seconds = seconds, seconds + 1.5e-11 * math.pow(x.bit_length(), 1.5)
        if any(before < due <= seconds for due in (COLD_START, FIRST_START)):
            yield from _in_decimal_fast(rest, seconds)


def _in_decimal_fast(numbers: Iterator[fmpz], seconds: float) -> Iterator[str]:
    """str(x) for all of `numbers`, or for none if the fast extra is not to be used for a job of `seconds`."""
    options = Options.of()
    try:
        if not driver(seconds, options):
            return iter(())
        from dsflint.series.evaluators.many_primes import decimal

        decimal.warm_up()
    except Exception as error:  # even if the fast evaluator is forced, a result must not be lost for it
        _say_on_flint(error)
        return map(str, numbers)
    return decimal.strings(numbers, options.threads)


def _suits_this_machine(seconds: float) -> bool:
    from dsflint.series.evaluators.many_primes.compiler import native

    if not _driver and seconds < FIRST_START and not native.is_kept():
        return False
    name, features = native.processor()
    # An x86 processor without fused multiply-add emulates it: exact, but slower than FLINT.
    return name != "generic" and "-fma" not in features.split(",")
