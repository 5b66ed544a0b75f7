"""Everything that dsflint remembers between calls, so that it can all be dropped at once."""

import functools
import gc
from collections.abc import Callable
from typing import ParamSpec, TypeVar, cast

_P = ParamSpec("_P")
_R = TypeVar("_R")
_clearers: list[Callable[[], None]] = []


def remembered(function: Callable[_P, _R]) -> Callable[_P, _R]:
    """`functools.cache`, emptied by `clear_cache`."""
    cached = functools.cache(function)
    _clearers.append(cached.cache_clear)
    return cast(Callable[_P, _R], cached)


def clear_cache() -> None:
    """Forget every remembered coefficient and table. Results that you hold stay valid.

    >>> clear_cache()
    """
    for clear in _clearers:
        clear()
    gc.collect()  # the graph of an equation has cycles
