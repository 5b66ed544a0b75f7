"""From the words of a line to the arguments of a function."""

import inspect
import os
import re
import typing
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from dsflint.errors import InputError, unknown_option
from dsflint.numbers.exact import read_number
from dsflint.results.own_letter import letter_of, option_for

from . import exact, verbs
from .words import Words, items, unquoted

#: The user's variables. None in a shell, where nothing is evaluated as Python.
Namespace = dict[str, Any] | None

_NAME = re.compile(r"(?<![\w.])[^\W\d]\w*")


@dataclass(frozen=True)
class Call:
    function: Callable[..., object]
    arguments: dict[str, object]
    #: Where the result is to be saved.
    out: Any

    def run(self) -> Any:
        return self.function(**self.arguments)


def bind(function: Callable[..., object], words: Words, namespace: Namespace, **given: Any) -> Call:
    """Match words to the parameters of `function` that are not `given`."""
    known = {name: p for name, p in verbs.parameters(function).items() if name not in given}
    letter = letter_of(given.get("series", getattr(function, "__self__", None)), words.options)
    if "a" in known and ("a" not in words.options or option_for(letter, words.options)):
        known[option_for(letter, words.options) or letter] = known.pop("a")
    signature = inspect.signature(function).parameters.values()
    others = next((p for p in signature if p.kind is p.VAR_KEYWORD), None)
    places = [name for name, p in known.items() if p.kind is not p.KEYWORD_ONLY]
    if len(words.plain) > len(places):
        extra = words.plain[len(places)]
        raise InputError(f"{function.__name__} does not expect {extra!r}; options are written key=value")
    texts = dict(zip(places, words.plain, strict=False))
    out = None
    for key, text in words.options.items():
        if key not in known and key != "out" and (others is None or key in given):
            raise unknown_option(key, dict.fromkeys([*known, "out"]))
        if key in texts:
            advice = f"; for a parameter, add the line {key} = {text}" * bool(others)
            raise InputError(f"{key} is given twice, as {texts[key]} and as {key}={text}{advice}")
        if not text:
            raise InputError(f"{key}= needs a value")
        if key == "out" and key not in known:
            from dsflint.files import formats

            out = path(text, namespace)
            formats.check_target(out, function.__name__ not in verbs.WORDY)  # now, not after an hour's work
        else:
            texts[key] = text
    for name, p in known.items():
        if p.default is p.empty and name not in texts:
            wanted = f"one of {', '.join(verbs.choices(p))}" if verbs.choices(p) else name
            raise InputError(f"{function.__name__} needs {wanted}")
    kinds = {key: (known.get(key) or others or known[key]).annotation for key in texts}
    return Call(
        function, given | {key: value(text, key, kinds[key], namespace) for key, text in texts.items()}, out
    )


def path(text: str, namespace: Namespace) -> Any:
    found = (namespace or {}).get(text)
    return found if isinstance(found, str | os.PathLike) else unquoted(text) or text


def value(text: str, name: str, annotation: Any, namespace: Namespace) -> Any:
    """What `text` means as the argument `name`. The verb itself checks the value."""
    allowed = verbs.alternatives(annotation)
    if any(typing.get_origin(kind) is os.PathLike for kind in allowed):
        return path(text, namespace)
    if (quoted := unquoted(text)) is not None:
        return quoted
    if text in allowed or name == "var":
        held = (namespace or {}).get(text)
        return held if name == "var" and isinstance(held, str) else text
    if (number := read_number(text)) is not None:
        # A number that is not whole is passed as it was typed, so that an error can quote it.
        return int(number.p) if number.q == 1 else text
    if str in allowed and any(map(typing.get_origin, allowed)) and (listed := items(text)) is not None:
        return [value(item, name, annotation, namespace) for item in listed]
    if namespace is None:
        return text
    names = set(_NAME.findall(text))
    is_choice = any(isinstance(kind, str) for kind in allowed)
    is_formula = str in allowed and not names & namespace.keys() and not re.search(r"\sfor\s", text)
    if text not in namespace and (is_choice or is_formula):
        return text
    try:
        return exact.evaluate(text, namespace)
    except InputError:
        raise
    except Exception as error:
        if isinstance(error, SyntaxError) and str in allowed and not exact.numbers_among(names, namespace):
            return text  # such as 2sqrt(2), which the verb reads
        raise InputError(f"cannot read {text!r} as {name}: {error}") from None
