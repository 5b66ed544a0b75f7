"""A line, cut into plain words and key=value options."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field

from dsflint.errors import InputError

_OPTION = re.compile(r"(?:--)?([A-Za-z_]\w*)=(?!=)(.*)", re.DOTALL)
_FLAG = re.compile(r"--([A-Za-z_]\w*)")
_NEGATIVE = re.compile(r"[-−][0-9./]+")


@dataclass
class Words:
    plain: list[str] = field(default_factory=list)
    options: dict[str, str] = field(default_factory=dict)


def split(line: str) -> list[str]:
    """The words of a line. Quotes, brackets and operators hold a word together: `g=h + a**2` is one."""
    pieces = [""]
    quote, depth = "", 0
    for c in line:
        if quote:
            quote = "" if c == quote else quote
        elif c == "#" and not pieces[-1][:-1].count("="):
            break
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


def unquoted(word: str) -> str | None:
    """What is inside the quotes, or None if the word is not one quoted string."""
    if len(word) > 1 and word[0] == word[-1] and word[0] in "'\"" and word[0] not in word[1:-1]:
        return word[1:-1]
    return None
