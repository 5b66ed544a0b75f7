"""The theories and verbs that a line can name, and their help, read from the Python API."""

import inspect
import textwrap
import typing
from collections.abc import Callable
from typing import Any

import dsflint
from dsflint.errors import unknown_word

THEORIES = {"scalar": dsflint.scalar, "yukawa": dsflint.yukawa}
#: Methods of a theory, in the order of their definition.
METHODS: dict[str, Callable[..., Any]] = {
    name: method
    for group in dsflint.Theory.__mro__
    for name, method in vars(group).items()
    if not name.startswith("_")
}
#: Verbs that need no theory.
FUNCTIONS: dict[str, Callable[..., Any]] = {
    name: getattr(dsflint, name) for name in ("paper", "trees", "solve", "load")
}
VERBS = FUNCTIONS | METHODS

_USAGE = """\
{0} [THEORY] [VERB] [N] [key=value ...]

THEORY is scalar, yukawa, a quoted kernel such as "D*(D+1)*(D+3)" (with s=, if
not -2), or a variable that holds a Theory. The default VERB is series.
out=FILE saves the whole result as .json, .csv, .tex or .txt.

    {0} scalar 500
    {0} yukawa value g=30 digits=120
    {0} help VERB
"""


def parameters(function: Callable[..., Any]) -> dict[str, inspect.Parameter]:
    return {name: p for name, p in inspect.signature(function).parameters.items() if name != "self"}


def alternatives(annotation: Any) -> tuple[Any, ...]:
    """The types and literal values that an annotation allows."""
    if typing.get_origin(annotation) is typing.Literal:
        return typing.get_args(annotation)
    if typing.get_origin(annotation) in (typing.Union, type(int | str)):
        return tuple(x for part in typing.get_args(annotation) for x in alternatives(part))
    return (annotation,)


def choices(parameter: inspect.Parameter) -> list[str]:
    return [x for x in alternatives(parameter.annotation) if isinstance(x, str)]


def help_text(command: str, verb: str | None = None) -> str:
    if verb is None:
        rows = [
            textwrap.fill(
                _doc(f).split("\n")[0], 79, initial_indent=f"  {name:12}", subsequent_indent=" " * 14
            )
            for name, f in (METHODS | FUNCTIONS | METHODS).items()
        ]
        return "\n".join([_USAGE.format(command), "Verbs:", *rows])
    if verb not in VERBS:
        raise unknown_word("verb", verb, VERBS)
    words = [command, *(["THEORY"] if verb in METHODS else []), verb]
    for name, p in parameters(VERBS[verb]).items():
        value = "|".join(choices(p))
        word = f"{name}={value or '…'}" if p.kind is p.KEYWORD_ONLY else value or name.upper()
        words.append(word if p.default is p.empty else f"[{word}]")
    usage = textwrap.fill(" ".join(words), 79, subsequent_indent="    ", break_long_words=False)
    lines = _doc(VERBS[verb]).split(">>>")[0].strip().replace("`", "").split("\n\n")
    return "\n\n".join([usage, *map(_paragraph, lines)])


def _paragraph(text: str) -> str:
    lines = text.split("\n")
    if text.startswith(" "):
        return text
    if lines[0].split(" ")[0].endswith(":"):  # a list of options
        return "\n".join(
            textwrap.fill(line, 79, initial_indent="  ", subsequent_indent=" " * 6) for line in lines
        )
    return textwrap.fill(text, 79)


def _doc(function: Callable[..., Any]) -> str:
    return inspect.getdoc(function) or ""


def completions(words: list[str], current: str) -> list[str]:
    """What may stand at the cursor, after `words`. `current` is the word begun, with any `key=`."""
    verb = next((word for word in words if word in VERBS), None)
    has_theory = any(word not in VERBS and "=" not in word and not word[0].isdigit() for word in words)
    table = FUNCTIONS if verb in FUNCTIONS and not has_theory else VERBS
    known = parameters(table[verb or "series"])
    key, equals, _ = current.partition("=")
    if equals:
        offers = [f"{key}={choice}" for choice in choices(known[key])] if key in known else []
    elif "help" in words:
        offers = list(VERBS)
    else:
        offers = [] if has_theory or (verb and verb not in METHODS) else list(THEORIES)
        offers += [] if verb else list(METHODS if has_theory else [*VERBS, "help"])
        if words:
            for name, p in known.items():
                offers += [f"{name}="] if p.kind is p.KEYWORD_ONLY else choices(p)
            offers.append("out=")
    used = {word.partition("=")[0] + "=" for word in words if "=" in word}
    return [offer for offer in dict.fromkeys(offers) if offer.startswith(current) and offer not in used]
