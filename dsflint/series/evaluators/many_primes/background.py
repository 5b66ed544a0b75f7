"""Compiled code cannot be interrupted, so it runs in another thread and watches a signal."""

import concurrent.futures as futures
from collections.abc import Callable
from typing import TypeVar

import numpy as np

from dsflint.series.evaluators.many_primes.interpreter import STOP
from dsflint.series.evaluators.many_primes.program import Table

_T = TypeVar("_T")
#: Seconds between looks at the progress bar.
PATIENCE = 0.2


def in_background(task: Callable[[Table], _T], report: Callable[[Table], None]) -> _T:
    """Run a compiled task in a thread, so that this one can take Ctrl-C."""
    signal = np.zeros(2, np.int64)
    with futures.ThreadPoolExecutor(1, "dsflint") as executor:
        try:
            future = executor.submit(task, signal)
            while not futures.wait([future], PATIENCE).done:
                report(signal)
            return future.result()
        finally:
            signal[STOP] = 1
