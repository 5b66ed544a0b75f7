"""What the headings of a user's table say about its columns."""

import re
from collections.abc import Sequence

#: The heading of the column that is made from numerators and denominators.
FRACTION = "fraction"
_NUMERATOR = re.compile(r"(?<![a-z])num(er(ator)?)?s?(?![a-z])", re.IGNORECASE)
_DENOMINATOR = re.compile(r"(?<![a-z])den(om(inator)?)?s?(?![a-z])", re.IGNORECASE)
_ERROR = re.compile(r"err(ors?)?( bound)?|uncertainty|±", re.IGNORECASE)


def is_error(heading: str) -> bool:
    """Whether a column holds the errors of the one before it."""
    return bool(_ERROR.fullmatch(heading))


def order_column(headings: Sequence[str]) -> int | None:
    """The place in `headings` of the orders: the first column called n or order."""
    return next((k for k, heading in enumerate(headings) if heading in ("n", "order")), None)


def fraction_columns(headings: Sequence[str]) -> tuple[int, int] | None:
    """The places in `headings` of the numerators and of the denominators, if there is one column of each.

    >>> fraction_columns(["n", "G_den", "Numerator"]), fraction_columns(["n", "number", "density"])
    ((2, 1), None)
    """
    tops, bottoms = (
        [k for k, heading in enumerate(headings) if part.search(heading)]
        for part in (_NUMERATOR, _DENOMINATOR)
    )
    return (tops[0], bottoms[0]) if len(tops) == len(bottoms) == 1 and tops != bottoms else None
