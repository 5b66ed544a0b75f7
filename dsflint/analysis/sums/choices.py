"""The options of a sum. This module is quick to import, as every signature that has them needs it."""

from collections.abc import Sequence
from typing import Literal, TypeAlias

from dsflint.numbers.exact import Number

Method: TypeAlias = Literal["truncation", "pade", "conformal"]
Side: TypeAlias = Literal["above", "below"]
Couplings: TypeAlias = Number | complex | Sequence[Number | complex]
