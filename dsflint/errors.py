"""The errors that a user's mistake raises."""

import importlib
from collections.abc import Iterable
from types import ModuleType
from typing import TypeVar

E = TypeVar("E", bound=BaseException)


class InputError(ValueError):
    """A request that cannot be met as written. The message names the cause."""


class SolveError(InputError):
    """An equation with no power-series solution, or with many."""


class PrecisionError(InputError, IndexError):
    """A coefficient was asked of a truncated series, beyond what it knows."""


class TooLarge(InputError):
    """A job that would not fit in memory. The message gives its size."""


class FalseEquality(SolveError):
    """In a chain of equalities, the first two sides fix a solution that a later side does not equal."""


def origin(error: BaseException, kind: type[E]) -> E | None:
    """The exception of class `kind` that `error` is, or that it rewords by `raise … from`."""
    while not isinstance(error, kind):
        if not error.__suppress_context__ or error.__context__ is None:
            return None
        error = error.__context__
    return error


def unknown_word(kind: str, word: object, choices: Iterable[str]) -> InputError:
    """The error for a word that is not among `choices`, with the nearest one that is."""
    import difflib

    valid = list(choices)
    nearest = difflib.get_close_matches(str(word), valid, n=1)
    if nearest:
        return InputError(f"unknown {kind} {word!r}; did you mean {nearest[0]!r}?")
    return InputError(f"unknown {kind} {word!r}; choose from {', '.join(valid)}")


def unknown_option(key: str, choices: Iterable[str]) -> InputError:
    valid = list(choices)
    if key.lower() in ("order", "orders", "loops", "terms", "n", "prec", "precision") and "n" in valid:
        return InputError(f"there is no option {key}; give the order as a plain number, or as n=")
    return unknown_word("option", key, valid)


def install_hint(extra: str) -> str:
    return f'run pip install ".[{extra}]" in a clone of dsflint'


def import_extra(module: str, extra: str) -> ModuleType:
    """Import an optional dependency, or say how to get it."""
    try:
        return importlib.import_module(module)
    except ImportError as error:
        raise InputError(f"this needs the {extra!r} extra ({error}): {install_hint(extra)}") from error
