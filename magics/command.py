"""A line is a method call. This finds the method and its arguments, and makes the call."""

import difflib
import inspect
import os
import re
import typing
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import dsflint
from dsflint.errors import InputError, unknown_word
from dsflint.files import formats
from dsflint.numbers.exact import read_number

from . import verbs
from .words import Words, unquoted

#: The user's variables. None in a shell, where nothing is evaluated as Python.
Namespace = dict[str, Any] | None

_KERNEL = re.compile(r"[-−+*/^(). 0-9]*D[-−+*/^(). 0-9D]*")


@dataclass(frozen=True)
class Call:
    function: Callable[..., Any]
    arguments: dict[str, Any]
    #: Where the result is to be saved.
    out: Any

    def run(self) -> Any:
        return self.function(**self.arguments)


def interpret(words: Words, namespace: Namespace) -> Call:
    """The call that `[THEORY] [VERB] [N] [key=value ...]` stands for."""
    plain, options = list(words.plain), dict(words.options)
    verb = next((word for word in plain if word in verbs.VERBS), None)
    if verb is not None:
        plain.remove(verb)
    theory = (
        None if verb is not None and verb not in verbs.METHODS else _take_theory(plain, options, namespace)
    )
    if theory is not None:
        function = getattr(theory, verb or "series")
    elif verb in verbs.FUNCTIONS:
        function = verbs.FUNCTIONS[verb]
    else:
        stray = next((word for word in plain if word.isidentifier() and word not in (namespace or {})), None)
        if stray is not None:
            raise _stray(stray, "theory", [*verbs.THEORIES, *verbs.VERBS])
        raise InputError(
            f'name a theory for {verb or "series"}: scalar, yukawa or a kernel such as "D*(D+2)"'
        )
    if verb is None and plain and plain[0].isidentifier() and plain[0] not in (namespace or {}):
        raise _stray(plain[0], "verb", list(verbs.METHODS))
    return bind(function, Words(plain, options), namespace)


def _stray(word: str, kind: str, choices: list[str]) -> InputError:
    if kind == "verb" and not difflib.get_close_matches(word, choices):
        return InputError(f"{word!r} is not a number, a variable or a verb; 'help' lists the verbs")
    return unknown_word("word", word, choices if difflib.get_close_matches(word, choices) else verbs.THEORIES)


def _take_theory(plain: list[str], options: dict[str, str], namespace: Namespace) -> dsflint.Theory | None:
    for word in plain:
        text = unquoted(word)
        value = verbs.THEORIES.get(word if text is None else text) or (namespace or {}).get(word)
        if isinstance(value, dsflint.Theory):
            plain.remove(word)
            if "s" in options:
                raise InputError(f"s= goes with a quoted kernel; {word} is {value!r} already")
            return value
        if _KERNEL.fullmatch(word) or (text is not None and not text.lstrip().startswith("[")):
            plain.remove(word)
            s = _value(options.pop("s", "-2"), verbs.parameters(dsflint.Theory)["s"], namespace)
            return dsflint.Theory(word if text is None else text, s)
    return None


def bind(function: Callable[..., Any], words: Words, namespace: Namespace, **given: Any) -> Call:
    """Match words to the parameters of `function` that are not `given`."""
    known = {name: p for name, p in verbs.parameters(function).items() if name not in given}
    places = [name for name, p in known.items() if p.kind is not p.KEYWORD_ONLY]
    if len(words.plain) > len(places):
        extra = words.plain[len(places)]
        raise InputError(f"{function.__name__} does not expect {extra!r}; options are written key=value")
    texts = dict(zip(places, words.plain, strict=False))
    out = None
    for key, text in words.options.items():
        if key not in known and key != "out":
            raise unknown_word("option", key, dict.fromkeys([*known, "out"]))
        if key in texts:
            raise InputError(f"{key} is given twice, as {texts[key]} and as {key}={text}")
        if not text:
            raise InputError(f"{key}= needs a value")
        if key in known:
            texts[key] = text
        else:
            out = _path(text, namespace)
            formats.check_target(out)  # now, not after an hour's work
    for name, p in known.items():
        if p.default is p.empty and name not in texts:
            wanted = f"one of {', '.join(verbs.choices(p))}" if verbs.choices(p) else name
            raise InputError(f"{function.__name__} needs {wanted}")
    return Call(
        function, given | {key: _value(text, known[key], namespace) for key, text in texts.items()}, out
    )


def _path(text: str, namespace: Namespace) -> Any:
    value = (namespace or {}).get(text)
    return value if isinstance(value, str | os.PathLike) else unquoted(text) or text


def _value(text: str, parameter: inspect.Parameter, namespace: Namespace) -> Any:
    """What `text` means as an argument. The verb itself checks the value."""
    allowed = verbs.alternatives(parameter.annotation)
    if any(typing.get_origin(kind) is os.PathLike for kind in allowed):
        return _path(text, namespace)
    if (quoted := unquoted(text)) is not None:
        return quoted
    if text in allowed:
        return text
    if (number := read_number(text)) is not None:
        # A number that is not whole is passed as it was typed, so that an error can quote it.
        return int(number.p) if number.q == 1 else text
    if namespace is None:
        return text
    if text in namespace:
        return namespace[text]
    # In a coupling such as x*pi, a variable's value is written in, and pi stays exact.
    if str in allowed and re.search(r"\bpi\b", text) and not re.search(r"\.pi\b", text):
        return re.sub(r"\b(?!pi\b)[^\W\d]\w*\b(?!\()", lambda m: f"({namespace.get(m[0], m[0])})", text)
    names = set(re.findall(r"(?<![\w.])[^\W\d]\w*", text))
    if verbs.choices(parameter) or (str in allowed and not names & namespace.keys()):
        return text
    try:
        # The user's own expression, typed in the user's own session.
        return eval(text.replace("^", "**").replace("−", "-"), {"dsflint": dsflint} | namespace)
    except InputError:
        raise
    except Exception as error:
        raise InputError(f"cannot read {text!r} as {parameter.name}: {error}") from None
