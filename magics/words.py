"""A line, cut into plain words and key=value options."""

import keyword
import os
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

from dsflint.errors import InputError

_OPTION = re.compile(r"(?:--)?([^\W\d][\w\u0302-\u0304]*)=(?!=)(.*)", re.DOTALL)
_FLAG = re.compile(r"--([^\W\d]\w*)")
_EXPANSION = re.compile(r"\$([^\W\d]\w*(?:\.(?!json|csv|tex|txt|png|pdf|svg|eps)[^\W\d]\w*)*)|\{([^{}]+)\}")
_NEGATIVE = re.compile(r"[-−][0-9./]+")


@dataclass
class Words:
    plain: list[str] = field(default_factory=list)
    options: dict[str, str] = field(default_factory=dict)


def expanded(line: str, evaluate: Callable[[str], object]) -> str:
    """`line` without its comment, and with each $name and {expression} outside quotes written in."""
    text, position, depth = "", 0, 0
    while position < len(line):
        c, word = line[position], re.split(r"\s", text)[-1]
        piece = c
        if c in "'\"" and (depth or not text[-1:].isalnum()):
            piece = line[position : line.find(c, position + 1) + 1 or None]
        elif c in "“”„«‘" or (c == "’" and not text[-1:].isalnum()):
            raise InputError(f'{c} is a curly quote, as a word processor makes them; type a straight one, "')
        elif c == "#" and "=" not in word[:-1]:
            break
        elif match := _EXPANSION.match(line, position):
            piece = match[0]
            if piece.endswith((".m", ".gp")) and _written_in(piece, match[1], True, evaluate) == piece:
                match = _EXPANSION.match(line[: match.end()].rpartition(".")[0], position) or match
                piece = match[0]  # it was a file's ending, and no attribute
            is_path = (
                word.startswith(("out=", "checkpoint=", "/", "~", "./")) or line[match.end() :][:1] == "."
            )
            text += _written_in(piece, match[1] or match[2], is_path and "(" not in word, evaluate)
            position += len(piece)
            continue
        depth += (c in "([{") - (c in ")]}")
        text, position = text + piece, position + len(piece)
    return text


def _written_in(piece: str, expression: str, is_path: bool, evaluate: Callable[[str], object]) -> str:
    try:
        value = evaluate(expression)
    except InputError:
        raise
    except Exception:  # as in IPython, what cannot be evaluated stays as it is
        return piece
    if isinstance(value, str | os.PathLike) or (isinstance(value, int) and value >= 0) or is_path:
        return str(value)
    return expression if expression.isidentifier() else f"({expression})"


def items(word: str) -> list[str] | None:
    """The items of a list such as [1, 1/2, sqrt(2)]. None for any other word."""
    if word[:1] + word[-1:] != "[]" or re.search(r"\sfor\s", word):
        return None
    found, depth = [""], 0
    for c in word[1:-1]:
        depth += (c in "([{") - (c in ")]}")
        if depth < 0:
            return None
        found = [*found, ""] if c == "," and not depth else [*found[:-1], found[-1] + c]
    return [item.strip() for item in found if item.strip()]


def split(line: str) -> list[str]:
    """The words of a line. Quotes, brackets and operators hold a word together: `g=h + a**2` is one."""
    pieces = [""]
    quote, depth = "", 0
    for c in line:
        if quote:
            quote = "" if c == quote else quote
        elif c in "'\"" and (depth or not pieces[-1][-1:].isalnum()):
            quote = c
        elif c in "([{)]}":
            depth += 1 if c in "([{" else -1
        elif c.isspace() and depth <= 0:
            pieces.append("")
            continue
        pieces[-1] += c
    if quote:
        raise InputError(f"the quote in {pieces[-1]} is not closed")
    words: list[str] = []
    for piece in filter(None, pieces):
        if words and _continues(words[-1], piece):
            words[-1] += piece
        else:
            words.append(piece)
    if words:
        words[-1] = words[-1].rstrip(";")
    return list(filter(None, words))


def _continues(word: str, piece: str) -> bool:
    if _OPTION.match(piece) or _FLAG.fullmatch(piece):
        return False
    if word.endswith(("=", "+", "-", "*", "^")) or word == "/" or piece in ("-", "/") or piece[0] in "=+*^":
        return True
    if word.endswith("/"):  # a quotient, unless it is a folder
        return not word.startswith(("out=", "checkpoint="))
    return "=" in word and piece[0] == "-" and not _NEGATIVE.fullmatch(piece)


def sort(words: Sequence[str]) -> Words:
    """`key=value`, `--key=value` and `--key value` are options. The rest are plain."""
    found = Words()
    rest = iter(words)
    for word in rest:
        if option := _OPTION.fullmatch(word):
            key, value = option.groups()
        elif flag := _FLAG.fullmatch(word):
            key, value = flag[1], next(rest, "")
        else:
            found.plain.append(word)
            continue
        if key in found.options:
            raise InputError(f"the option {key} is given twice")
        found.options[key] = value
    return found


def take_name(words: list[str]) -> str | None:
    """Remove "as NAME" from the words, and return the name."""
    if "as" not in words:
        return None
    i = words.index("as")
    name = "".join(words[i + 1 : i + 2])
    del words[i : i + 2]
    return variable_name(name, "as")


def variable_name(name: str, after: str) -> str:
    if not name.isidentifier() or keyword.iskeyword(name):
        raise InputError(f"{after} must be followed by a name for the result, as in '{after} r'")
    return name


def unquoted(word: str) -> str | None:
    """What is inside the quotes, or None if the word is not one quoted string."""
    if len(word) > 1 and word[0] == word[-1] and word[0] in "'\"" and word[0] not in word[1:-1]:
        return word[1:-1]
    return None
