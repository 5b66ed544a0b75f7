"""Which evaluator runs a job. The times here only have to be right within a factor of two or so."""

import importlib.util
import math
import sys
from collections.abc import Sequence
from typing import Any

from dsflint.errors import import_extra, install_hint
from dsflint.series.evaluators.on_flint import Need
from dsflint.series.graph.nodes import Node, Product
from dsflint.series.long_runs import memory
from dsflint.series.long_runs.options import Options

#: Seconds that the fast evaluator costs before it starts: with numba to import, and after that.
COLD_START = 1.0
WARM_START = 0.01
#: A job of so many seconds mentions the missing extra.
LONG = 3.0

_driver: Any = None
_mentioned = False


def flint_seconds(nodes: Sequence[Node], need: Need) -> float:
    """The likely time for FLINT to bring `nodes` from what they know to what is needed."""

    def cost(x: Node, n: int) -> float:
        online = math.log2(max(2, n / 32)) if len(nodes) > 1 else 1
        return n * (2e-6 + isinstance(x, Product) * (1e-5 + 2.5e-9 * memory.bits(x, n) * online))

    return sum(max(0.0, cost(x, need[x] - x.low) - cost(x, len(x.terms))) for x in nodes if x in need)


def prefers_fast(seconds: float, options: Options) -> bool:
    """Whether to try the fast evaluator on a job that would take FLINT so long. This imports nothing."""
    global _mentioned
    if options.evaluator != "auto":
        return options.evaluator == "fast"
    if seconds < (WARM_START if _driver else COLD_START):
        return False
    if _driver or importlib.util.find_spec("numba"):
        return True
    if seconds > LONG and not _mentioned:
        _mentioned = True
        print(
            f"dsflint: the fast extra makes long jobs 30 times faster: {install_hint('fast')}",
            file=sys.stderr,
        )
    return False


def driver(options: Options) -> Any:
    """The module `fast.driver`, ready to run. None if it is not forced, and is broken or would be slow."""
    global _driver
    forced = options.evaluator == "fast"
    if not forced and not _suits_this_machine():
        return None
    if _driver is None:
        module = import_extra("dsflint.series.evaluators.many_primes.driver", "fast")
        module.warm_up()
        _driver = module
    return _driver


def _suits_this_machine() -> bool:
    try:
        import llvmlite.binding
        import numba
    except ImportError:
        return False
    # An x86 processor without fused multiply-add emulates it: exact, but slower than FLINT.
    emulated = numba.config.CPU_NAME == "generic" or not llvmlite.binding.get_host_cpu_features().get(
        "fma", True
    )
    return not emulated and not numba.config.DISABLE_JIT
