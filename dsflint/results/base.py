"""The behaviour that all results share."""

import os
import sys
from abc import ABC, abstractmethod
from dataclasses import replace
from typing import Any

from dsflint.display import frames, render
from dsflint.display.lettering import respelled
from dsflint.display.page import Page
from dsflint.errors import InputError
from dsflint.support.stored import Stored


def _variable_of(result: object) -> str:
    """The user's name for `result`. One without a name is _ in IPython, and is called r elsewhere."""
    namespace = getattr(sys.modules.get("__main__"), "__dict__", {})
    names = [name for name, x in list(namespace.items()) if x is result and not name.startswith("_")]
    return names[-1] if names else "_" if "get_ipython" in namespace else "r"


class Result(Stored, ABC):
    """What a verb returns. Its display is bounded; its data is not.

    A subclass holds the data and describes itself in `_page`, which must be cheap.
    """

    #: The user's name for the a in `_page`, if it is another.
    _letter: str | None = None

    @abstractmethod
    def _page(self) -> Page: ...

    def _which_series(self) -> list[str]:
        """What a verb for any series must say, if `_as_series` is not all that this could stand for."""
        return []

    def _shown(self) -> Page:
        return replace(respelled(self._page(), self._letter or "a"), name=_variable_of(self))

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write a .json, .csv, .tex, .txt (b-file), .m (Mathematica) or .gp (PARI/GP) file, or none of it."""
        from dsflint.files import formats

        formats.save(respelled(self._whole_page(), self._letter or "a"), path)

    def _whole_page(self) -> Page:
        """The page for a file or a DataFrame, where that differs from the one on display."""
        return self._page()

    def to_pandas(self) -> Any:
        """The whole table as a DataFrame, indexed by n or whatever else its first column holds."""
        table = respelled(self._whole_page().table, self._letter or "a")
        if table is None:
            raise InputError("this result has no table")
        return frames.as_frame(table)

    def to_sage(self) -> Any:
        """A table of coefficients as Sage's power series, or a real result with all its digits."""
        if hasattr(self, "_as_series"):
            return self._as_series().to_sage()
        value = getattr(self, "value", None)
        if not (hasattr(value, "_mpf_") or hasattr(value, "_mpc_")):
            raise InputError("this result is not one series or one number; convert the part that you need")
        from dsflint.numbers import inexact

        return inexact.to_sage(value, getattr(self, "digits", None))

    def __repr__(self) -> str:
        return render.as_text(self._shown())

    def _repr_html_(self) -> str:
        return render.as_html(self._shown())

    def _repr_latex_(self) -> str:
        return f"$${self._latex_()}$$"

    def _latex_(self) -> str:
        return render.as_latex(self._shown())
