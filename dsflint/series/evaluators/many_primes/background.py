"""Compiled code cannot be interrupted, so it runs in another thread and watches a signal."""

import concurrent.futures as futures
import contextlib
import threading
import time
from collections.abc import Callable, Iterator
from typing import TypeVar

import numpy as np

from dsflint.series.evaluators.many_primes.interpreter import STOP
from dsflint.series.evaluators.many_primes.program import Table

_T = TypeVar("_T")
#: Seconds between looks at the progress bar.
PATIENCE = 0.2


@contextlib.contextmanager
def own_threads(count: int, signal: Table) -> Iterator[futures.Executor]:
    """An executor whose tasks watch `signal`. On the way out they are stopped, and its threads are gone."""
    name = f"dsflint-{id(signal)}"
    executor = futures.ThreadPoolExecutor(count, name)
    try:
        yield executor
    finally:
        signal[STOP] = 1
        executor.shutdown(cancel_futures=True)
        # The executor does not wait for a thread whose start was interrupted.
        end = time.monotonic() + 1
        while time.monotonic() < end and any(t.name.startswith(name) for t in threading.enumerate()):
            time.sleep(0.001)


def in_background(task: Callable[[Table], _T], report: Callable[[Table], None]) -> _T:
    """Run a compiled task in a thread, so that this one can take Ctrl-C."""
    signal = np.zeros(2, np.int64)
    with own_threads(1, signal) as executor:
        future = executor.submit(task, signal)
        while not futures.wait([future], PATIENCE).done:
            report(signal)
        return future.result()
