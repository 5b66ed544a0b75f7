"""The theories and verbs that a line can name, and their help, read from the Python API."""

import inspect
import textwrap
import typing
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import dsflint
from dsflint.errors import unknown_word
from dsflint.numbers import kinds
from dsflint.results.own_letter import letter_of
from dsflint.series import systems

_PUBLIC = {name: getattr(dsflint, name) for name in dsflint.__all__}
THEORIES = {name: x for name, x in _PUBLIC.items() if isinstance(x, dsflint.Theory)}
#: The verbs of a theory, in the order of their definition.
METHODS: dict[str, Callable[..., object]] = {
    name: method
    for group in dsflint.Theory.__mro__[1:]
    for name, method in vars(group).items()
    if not name.startswith("_") and inspect.isfunction(method)
}
#: The verbs of any series: the public functions that take one first.
OF_SERIES: dict[str, Callable[..., object]] = {
    name: x
    for name, x in _PUBLIC.items()
    if inspect.isfunction(x) and [*inspect.signature(x).parameters][:1] == ["series"]
}
#: Verbs that need no subject.
FUNCTIONS: dict[str, Callable[..., Any]] = {
    name: _PUBLIC[name] for name in ("paper", "trees", "solve", "load")
}
VERBS = FUNCTIONS | OF_SERIES | METHODS

#: The verbs whose result is claims or equations, with no table of numbers.
WORDY = ("check", "derive", "duality", "equations", "guess", "hopf", "paper")
#: The order of the help. A verb that is not named here is listed last.
_PURPOSES = {
    "The series of a theory": "series asymptotic duality logs leading equations rainbow chain",
    "Your own equations and data": "solve load",
    "For any series or theory": "growth guess resum transseries stokes plot",
    "At any coupling": "value propagator",
    "Rooted trees": "trees bphz hopf",
    "Checks": "paper check derive",
}
_USAGE = """\
{0} [SUBJECT] [VERB] [N] [key=value ...]

SUBJECT is a theory: {1}, a quoted kernel such as
"D*(D+1)*(D+3)" (with s=, if not -2), or a variable that holds a Theory. It may
also be a series, a result or a file's name. The default VERB is series.
out=FILE saves the whole result as .json, .csv, .tex or .txt, or its numbers
as .m (Mathematica) or .gp (PARI/GP).

    {0} scalar 500
    {0} yukawa value g=30 digits=120
    {0} help VERB
"""
_CELLS = """\
%%ds 200 as r solves the equations in its cell, and names the result r.
%%ds theory NAME makes a theory of the Dyson-Schwinger equations in its cell.
"""


def parameters(function: Callable[..., object]) -> dict[str, inspect.Parameter]:
    found = inspect.signature(function).parameters.items()
    return {name: p for name, p in found if name != "self" and p.kind is not p.VAR_KEYWORD}


def alternatives(annotation: object) -> tuple[Any, ...]:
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
        usage = _USAGE.format(command, ", ".join(THEORIES))
        return "\n".join([usage, *[_CELLS] * command.startswith("%"), "Verbs:", *_verbs_by_purpose()])
    if verb not in VERBS:
        raise unknown_word("verb", verb, VERBS)
    forms = [("THEORY", METHODS), ("SERIES", OF_SERIES)]
    pages = [_page([command, subject, verb], table[verb]) for subject, table in forms if verb in table]
    return "\n\n".join(pages or [_page([command, verb], VERBS[verb])])


def _verbs_by_purpose() -> list[str]:
    groups = {
        purpose: [name for name in names.split() if name in VERBS] for purpose, names in _PURPOSES.items()
    }
    groups["More"] = [name for name in VERBS if not any(name in names for names in groups.values())]
    rows = []
    for purpose, names in groups.items():
        rows += ["", f"  {purpose}"] * bool(names)
        for name in names:
            summary = _doc(OF_SERIES.get(name, VERBS[name])).split("\n")[0].replace("`", "")
            rows.append(
                textwrap.fill(summary, 79, initial_indent=f"    {name:13}", subsequent_indent=" " * 17)
            )
    return rows


def _page(words: list[str], function: Callable[..., Any]) -> str:
    for name, p in list(parameters(function).items())["SERIES" in words :]:
        value = "|".join(choices(p))
        word = f"{name}={value or '…'}" if p.kind is p.KEYWORD_ONLY else value or name.upper()
        words.append(word if p.default is p.empty else f"[{word}]")
    usage = textwrap.fill(" ".join(words), 79, subsequent_indent="    ", break_long_words=False)
    lines = _doc(function).split(">>>")[0].strip().replace("`", "").split("\n\n")
    lines = lines[:-1] if lines[-1].endswith(":") else lines  # it leads to the example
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


def _is_subject(x: object) -> bool:
    """Whether a verb takes it. Only its type is asked, since a user's object may do anything."""
    return issubclass(type(x), dsflint.Theory | dsflint.Series) or hasattr(type(x), "_as_series")


def _parameters_in(subject: object) -> Sequence[str]:
    """Those of a theory, a table of its coefficients, a series or a solution."""
    if isinstance(subject, dsflint.Series | Mapping):
        return kinds.parameters(systems.foreign(dsflint.Series(subject)))
    return getattr(subject, "parameters", getattr(subject, "names", ()))


def completions(words: list[str], current: str, namespace: Mapping[str, object]) -> list[str]:
    """What may stand at the cursor, after `words`. `current` is the word begun, with any `key=`."""
    subjects = {name: x for name, x in namespace.items() if _is_subject(x) and name[0] != "_"} | THEORIES
    verb = next((word for word in words if word in VERBS), None)
    named = [word for word in words if word not in VERBS and "=" not in word and not word[0].isdigit()]
    subject = next((subjects[word] for word in named if word in subjects), None)
    if subject is None:  # or else it is a kernel, a file's name or an expression
        table = METHODS | OF_SERIES | ({} if named and verb not in ("solve", "load") else FUNCTIONS)
    else:
        table = OF_SERIES | METHODS if isinstance(subject, dsflint.Theory) else OF_SERIES
    known = parameters(table[verb or "series"]) if (verb or "series") in table else {}
    key, equals, _ = current.partition("=")
    if equals:
        offers = [f"{key}={choice}" for choice in choices(known[key])] if key in known else []
    elif "help" in words:
        offers = list(VERBS)
    else:
        offers = [] if named or (verb and verb not in METHODS | OF_SERIES) else list(subjects)
        offers += [] if verb else [*table, *["help"] * (not named)]
        if words:
            for name, p in known.items():
                offers += (
                    [f"{letter_of(subject) if name == 'a' else name}="]
                    if p.kind is p.KEYWORD_ONLY
                    else choices(p)
                )
            offers += [f"{name}=" for name in (*_parameters_in(subject), "out")]
    used = {word.partition("=")[0] + "=" for word in words if "=" in word}
    return [offer for offer in dict.fromkeys(offers) if offer.startswith(current) and offer not in used]
