"""The options of a sum. This module is quick to import, as every signature that has them needs it."""

from collections.abc import Sequence
from typing import Literal, NamedTuple, TypeAlias

from dsflint.numbers.exact import Number

Method: TypeAlias = Literal["truncation", "pade", "conformal", "leroy"]
Side: TypeAlias = Literal["above", "below"]
Couplings: TypeAlias = Number | complex | Sequence[Number | complex]


class Hints(NamedTuple):
    """What the user knows of a series besides its terms: the keywords of `resum`, as they were given."""

    singularity: Number | None = None
    leroy: Number | None = None
    strong: Number | None = None
