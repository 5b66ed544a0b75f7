"""A line is a call. This finds its subject and its verb."""

import os
import re
from typing import Any

import dsflint
from dsflint.errors import InputError, unknown_word
from dsflint.numbers import kinds
from dsflint.numbers.exact import Number, read_number
from dsflint.results.base import Result
from dsflint.series import systems

from . import exact, verbs
from .arguments import Call, Namespace, bind, value
from .words import Words, unquoted

_KERNEL = re.compile(r"[-−+*/^(). 0-9]*D([-−+*/^(][-−+*/^(). \w]*)?")
_FILE = re.compile(r".*\.(json|csv|tsv|tex|txt|dat|m|gp)", re.IGNORECASE)


def interpret(words: Words, namespace: Namespace) -> Call:
    """The call that `[SUBJECT] [VERB] [N] [key=value ...]` stands for."""
    line = Words(list(words.plain), dict(words.options))
    verb = next((word for word in line.plain if word in verbs.VERBS), None)
    if verb is not None:
        line.plain.remove(verb)
    subject = None
    if verb is None or verb in verbs.METHODS or verb in verbs.OF_SERIES:
        subject = _take_theory(line, namespace)
        subject = _take_other(line, verb, namespace) if subject is None else subject
    if subject is None:
        if verb in verbs.FUNCTIONS:
            return bind(verbs.FUNCTIONS[verb], line, namespace)
        raise _no_subject(line.plain, verb, namespace)
    if isinstance(subject, dsflint.Theory) and (verb or "series") in verbs.METHODS:
        if (
            verb is None
            and line.plain
            and line.plain[0].isidentifier()
            and line.plain[0] not in (namespace or {})
        ):
            raise _stray(line.plain[0], "verb", [*verbs.METHODS, *verbs.OF_SERIES])
        subject = _with_values(subject, line, verbs.METHODS[verb or "series"], namespace)
        return bind(getattr(subject, verb or "series"), line, namespace)
    if verb not in verbs.OF_SERIES:
        if verb is None and (stray := next((word for word in line.plain if word.isidentifier()), None)):
            raise unknown_word("verb", stray, verbs.OF_SERIES)
        what = f"{verb} needs a theory" if verb else "name a verb"
        raise InputError(f"{what}; for a series there are {', '.join(verbs.OF_SERIES)}")
    function = verbs.OF_SERIES[verb]
    return bind(function, line, namespace, series=_with_values(subject, line, function, namespace))


def _stray(word: str, kind: str, choices: list[str]) -> InputError:
    import difflib

    if kind == "verb" and not difflib.get_close_matches(word, choices):
        return InputError(f"{word!r} is not a number, a variable or a verb; 'help' lists the verbs")
    return unknown_word("word", word, choices if difflib.get_close_matches(word, choices) else verbs.THEORIES)


def _no_subject(plain: list[str], verb: str | None, namespace: Namespace) -> InputError:
    for word in plain:
        if isinstance((namespace or {}).get(word), Result):
            return InputError(f"{word} is a result, but not of a series or a theory")
        if word.isidentifier() and word not in (namespace or {}) and word not in verbs.VERBS:
            return _stray(word, "theory", [*verbs.THEORIES, *verbs.VERBS])
        if re.search(r"[^\W\d].*[-+*^(]", word) and not word.startswith(("[", "{")):
            return InputError(f'{word} is no theory; a kernel is written in quotes, as "D*(D+2)"')
    others = ", a series, or a file's name" * (verb in verbs.OF_SERIES)
    return InputError(
        f'name a theory for {verb or "series"}: scalar, yukawa or a kernel such as "D*(D+2)"{others}'
    )


def _is_file(name: str) -> bool:
    return bool(_FILE.fullmatch(name)) or (
        read_number(name) is None and os.path.isfile(os.path.expanduser(name))
    )


def _take_theory(line: Words, namespace: Namespace) -> dsflint.Theory | None:
    for word in line.plain:
        text = unquoted(word)
        found = verbs.THEORIES.get(word if text is None else text) or (namespace or {}).get(word)
        if isinstance(found, dsflint.Theory):
            line.plain.remove(word)
            if "s" in line.options and "s" not in found.parameters:
                raise InputError(f"s= goes with a quoted kernel; {word} is {found!r} already")
            return found
        is_quoted_kernel = text is not None and not text.lstrip().startswith("[") and not _is_file(text)
        # A shell has taken the quotes off.
        is_formula = (
            namespace is None and re.fullmatch(r"(?=.*[^\W\d])[^[{].*[*^(\\].*", word) and not _is_file(word)
        )
        if is_quoted_kernel or is_formula or _KERNEL.fullmatch(word):
            line.plain.remove(word)
            s = value(line.options.pop("s", "-2"), "s", Number, namespace)
            return dsflint.Theory(word if text is None else text, s)
    return None


def _take_other(line: Words, verb: str | None, namespace: Namespace) -> Any:
    """A series, a result, a file's name, or an expression for one of these or for a theory."""
    if "series" in line.options and verb in verbs.OF_SERIES:
        line.plain.insert(0, line.options.pop("series"))
    for word in line.plain:
        found = _subject(word, namespace, lists=verb in verbs.OF_SERIES)
        if found is not None:
            line.plain.remove(word)
            return found
    return None


def _subject(word: str, namespace: Namespace, lists: bool) -> object:
    if (text := unquoted(word)) is not None:
        return text if _is_file(text) else None
    start = re.match(r"[\W\d]*([^\W\d]\w*)?", word)
    is_known = start and namespace is not None and (start[1] in (*namespace, "dsflint") or word[0] in "[(")
    if not is_known or (word not in (namespace or {}) and _is_file(word) and os.path.exists(word)):
        return word if _is_file(word) else None
    try:
        found = exact.evaluate(word, namespace or {})
    except InputError:
        raise
    except Exception as error:
        if _is_file(word):
            return word
        if word[0] == "[" or isinstance(error, SyntaxError | TypeError):
            return None
        raise InputError(f"cannot read {word!r}: {error}") from None
    if isinstance(found, os.PathLike) or (isinstance(found, str) and _is_file(found)):
        return found
    if isinstance(found, dsflint.Series | dsflint.Theory) or hasattr(found, "_as_series"):
        return found
    from dsflint.language import cas

    if cas.owns(found) and read_number(str(found)) is None:  # an expression is a series, or else a kernel
        return dsflint.Series(found) if lists else dsflint.Theory(found)
    return (
        found if lists and (isinstance(found, list | tuple) or bool(getattr(found, "shape", None))) else None
    )


def _with_values(subject: Any, line: Words, function: Any, namespace: Namespace) -> Any:
    """The subject, with each option that names one of its parameters put in."""
    spare = [key for key in line.options if key not in (*verbs.parameters(function), "out")]
    for key in getattr(subject, "parameters", ()):
        # `series` itself gives k to the parameter, as its own k= needs a kernel of numbers.
        if key in line.options and key not in spare and (function.__name__, key) != ("series", "k"):
            raise InputError(
                f"{key}= could be the parameter or the option of {function.__name__};"
                f" rename the parameter, or give its value first with .subs({key}=…)"
            )
    if not spare or isinstance(subject, list | tuple):
        return subject
    if hasattr(subject, "parameters"):
        names = list(subject.parameters)
    else:
        subject = dsflint.load(subject) if isinstance(subject, str | os.PathLike) else subject
        names = kinds.parameters(systems.foreign(dsflint.Series(subject)))
        subject = subject if hasattr(subject, "subs") or not names else dsflint.Series(subject)
    values = {key: value(line.options.pop(key), key, Number, namespace) for key in spare if key in names}
    return subject.subs(values) if values else subject
