"""FLINT's settings belong to the whole process: we change one for a while, and threads take turns."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Literal

import flint

_LOCKS = {"prec": threading.RLock(), "cap": threading.RLock()}


@contextmanager
def borrowed(name: Literal["prec", "cap"], value: int) -> Iterator[None]:
    with _LOCKS[name]:
        before = getattr(flint.ctx, name)
        try:
            setattr(flint.ctx, name, value)
            yield
        finally:
            setattr(flint.ctx, name, before)
