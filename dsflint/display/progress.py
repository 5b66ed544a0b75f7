"""Slow jobs: a bar that appears after about a second and goes at the end, or a refusal at the start."""

import itertools
import math
import sys
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any, TypeVar

from dsflint.errors import InputError

DELAY = 1.0  # seconds
MOST_SECONDS = 3600
_BATCH = 1000
T = TypeVar("T")
_thread = threading.local()


@contextmanager
def progress(label: str) -> Iterator[Callable[[float], None]]:
    """Yield a function to call with the fraction done. Only the outermost job of a thread is shown."""
    if getattr(_thread, "busy", False):
        yield lambda fraction: None
        return
    bar = _Bar(label)
    try:
        _thread.busy = True
        yield bar.update
    finally:
        _thread.busy = False
        bar.close()


class Passes:
    """The progress of a job that goes over many cheap items, about `count` times."""

    def __init__(self, done: Callable[[float], None], count: int) -> None:
        self._done, self._count, self._finished = done, count, 0

    def __call__(self, items: Sequence[T]) -> Iterator[T]:
        """One pass over `items`."""

        def batches() -> Iterator[Sequence[T]]:
            for start in range(0, len(items), _BATCH):
                self._done((self._finished + start / len(items)) / self._count)
                yield items[start : start + _BATCH]
            self._finished += len(items) > 1

        return itertools.chain.from_iterable(batches())


def refuse_if_slow(what: str, log_seconds: float, advice: str = "") -> None:
    """`log_seconds` is the natural logarithm of an estimate, which may be too large for a float."""
    if log_seconds > math.log(MOST_SECONDS):
        digits = (log_seconds - math.log(3600)) / math.log(10)
        hours = f"{10**digits:,.1f}" if digits < 4 else f"10^{digits:.0f}"
        raise InputError(f"{what} would take about {hours} hours" + (advice and f"; {advice}"))


class _Bar:
    def __init__(self, label: str) -> None:
        self.label, self.start = label, time.monotonic()
        self.bar: Any = None

    def update(self, fraction: float) -> None:
        if self.bar is None:
            if time.monotonic() - self.start < DELAY:
                return
            self.bar = self._open(fraction)
        self.bar.update(min(1.0, fraction) - self.bar.n)

    def _open(self, fraction: float) -> object:
        from tqdm import tqdm

        class Bar(tqdm):  # type: ignore[type-arg]
            monitor_interval = 0  # or tqdm leaves a thread behind

        in_notebook = hasattr(sys.stderr, "pub_thread")
        return Bar(
            desc=self.label,
            total=1.0,
            initial=min(1.0, fraction),
            leave=False,
            miniters=0,
            bar_format="{desc} {percentage:3.0f}%|{bar:30}| {remaining} left",
            file=_NotebookLine() if in_notebook else sys.stderr,
            # A log file or a pipe has no use for a bar.
            disable=not (in_notebook or sys.stderr.isatty()),
        )

    def close(self) -> None:
        if self.bar is not None:
            self.bar.close()


class _NotebookLine:
    """A line of notebook output that is rewritten in place. Text sent to stderr would stay for good."""

    encoding = "utf-8"

    def __init__(self) -> None:
        from IPython.display import DisplayHandle

        handle: Any = DisplayHandle
        self.handle = handle()
        self.handle.display({"text/plain": ""}, raw=True)

    def write(self, text: str) -> None:
        self.handle.update({"text/plain": text.strip()}, raw=True)

    def flush(self) -> None:
        pass
