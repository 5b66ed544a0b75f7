"""Verbs in the user's own letter for the coupling: value(α=1) for value(a=1), and a display to match."""

import functools
from collections.abc import Callable, Iterable
from typing import Any, TypeVar, cast

from dsflint.display.lettering import in_words
from dsflint.display.typeset import to_ascii
from dsflint.errors import InputError

Verb = TypeVar("Verb", bound=Callable[..., Any])

#: What the variable of a list or a file may be called.
_USUAL = ("x", "z", "t", "q", "α", "λ")


def letter_of(subject: object, options: Iterable[str] = ()) -> str:
    """The name of the coupling or variable of a subject. One that has none takes it from the `options`."""
    own = getattr(subject, "_letter", None) or getattr(subject, "_variable", None)
    return own or next((name for name in _USUAL if option_for(name, options)), "a")


def option_for(letter: str, options: Iterable[str]) -> str | None:
    """The option that gives a value to `letter`. alpha= does so for α."""
    return next((name for name in options if name in (letter, to_ascii(letter))), None)


def lettered(verb: Verb, shown: bool = True) -> Verb:
    """`verb`, taking the subject's letter for a=. If `shown`, its result is displayed with that letter."""

    @functools.wraps(verb)
    def call(*arguments: Any, **options: Any) -> Any:
        subject = arguments[0] if arguments else options.get("series")
        offered = options if "a" in verb.__annotations__ else {}
        if (letter := letter_of(subject, offered)) == "a":
            return verb(*arguments, **options)
        if own := option_for(letter, offered):
            if options.get("a") is not None:
                raise InputError(f"give {own}= or a=, not both")
            options["a"] = options.pop(own)
        if not shown:
            return verb(*arguments, **options)
        try:
            result = verb(*arguments, **options)
        except InputError as error:
            error.args = (in_words(str(error), letter),) if len(error.args) == 1 else error.args
            raise
        if hasattr(result, "_whole_page"):
            vars(result)["_letter"] = letter
        return result

    return cast(Verb, call)
