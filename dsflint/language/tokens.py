"""A line of text, cut into numbers, names and signs."""

import re
import unicodedata
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

from dsflint.language.tree import TextError

_GREEK = "Α-Ωα-ωϕϵϑµħℏ"
#: A letter with a hat, a tilde or a bar, in two characters or in one.
_ACCENTED = rf"[A-Za-z{_GREEK}][\u0302-\u0304]|[Â-ÖØ-öø-ĥĨ-ȳḀ-ỹᾱῑῡ]"
_INDEX = r"(?:_?[0-9]+|[₀-₉]+|(?<![ΣΠ])_[A-Za-z][A-Za-z0-9]*)?"
NAME = rf"(?:(?:{_ACCENTED}|[{_GREEK}]){_INDEX}|[A-Za-z][A-Za-z0-9_]*[₀-₉]*)"
_ORDER = r"(?:(?:\^|\*\*)(?:[0-9]+|\{[0-9]+\})|[²³⁴-⁹])"
#: d/dx, dy/dx and d²y/dx², with or without an argument to y.
LEIBNIZ = re.compile(
    rf"[d∂](?P<order>{_ORDER})?(?:\s*(?P<of>{NAME})(?:\((?P<at>{NAME})\))?)?"
    rf"\s*/\s*[d∂]\s?(?P<by>{NAME})(?(order)(?P<again>{_ORDER})?)"
)
#: ∂_x, ∂²_x and ∂_{x}^2.
PARTIAL = re.compile(rf"∂(?P<raised_>{_ORDER})?_(?P<brace>[{{(])?(?P<variable>{NAME})(?(brace)[}})])")
_TOKEN = re.compile(
    rf"""\s*(?:
      (?P<dots>\.\.\.+|…|⋯)
    | (?P<number>(?:[0-9]+(?:_[0-9]{{3}}(?![0-9]))*(?:\.(?!\.)[0-9]*)?|\.[0-9]+)(?:[eE][-+]?[0-9]+)?|[¼½¾⅓⅔])
    | (?P<leibniz>{LEIBNIZ.pattern})
    | (?P<partial>{PARTIAL.pattern})
    | (?P<big>(?:(?i:sum|product|prod|integral|int)|[ΣΠ])(?=_[{{(0])|[∑∏∫])
    | (?P<name>{NAME}|[∞√])
    | (?P<raised>⁻?[⁰¹²³⁴-⁹]+|ⁿ|ᵏ)
    | (?P<primes>['′″‴’]+)
    | (?P<sign>\*\*|:=|==|>=|<=|\.\.|[-−–+*×·⋅/^=,()\[\]{{}}!_<>≥≤|$])
    | (?P<end>\#.*|;?\s*(?:\#.*)?$)
    | (?P<other>.))""",
    re.VERBOSE,
)
_SIGNS = {
    "**": "^", ":=": "=", "==": "=", "−": "-", "–": "-", "×": "*", "·": "*", "⋅": "*", "≥": ">=", "≤": "<=",
}  # fmt: skip
_HINTS = {
    "_": "unexpected character '_'; a subscript stands straight after its name, as in γ_1^2",
    "∂": "write a derivative as ∂_x y, ∂y/∂x or y'",
    **dict.fromkeys('“”„«»‘"`', "a quotation mark has no place in a formula; a derivative is written g'"),
}
CLOSERS = {"(": ")", "[": "]", "{": "}"}


@dataclass(frozen=True)
class Token:
    #: The name of a group in `_TOKEN`, or the sign itself.
    kind: str
    text: str
    column: int


def scan(line: str, glued: Mapping[str, Sequence[str]] = {}) -> Iterator[Token]:
    """The tokens, and last one of kind `end`. A name in `glued` stands for those that it is made of."""
    position, kind = 0, ""
    while kind != "end":
        match = _TOKEN.match(line, position)
        assert match and match.lastgroup
        before, kind, position = kind, match.lastgroup, match.end()
        raw, column = match[kind], match.start(kind)
        text = raw if kind in ("leibniz", "partial") else unicodedata.normalize("NFKC", raw).replace("⁄", "/")
        if kind == "other" or (raw == "_" and before != "big"):
            raise TextError(_HINTS.get(raw, f"unexpected character {raw!r}"), column)
        if kind == "name" and raw.endswith("_") and line.startswith("{", position):
            raise TextError(f"{raw}{{…}} looks like a coefficient; write the equation in series", column)
        for piece in glued.get(text, [text]) if kind == "name" else [text]:
            yield Token(_SIGNS.get(text, text) if kind == "sign" else kind, piece, column)
            column += len(piece)
