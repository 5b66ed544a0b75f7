"""The behaviour that all results share."""

import os
from abc import ABC, abstractmethod

from dsflint.display import render
from dsflint.display.page import Page
from dsflint.pickles import Stored


class Result(Stored, ABC):
    """What a verb returns. Its display is bounded; its data is not.

    A subclass holds the data and describes itself in `_page`, which must be cheap.
    """

    @abstractmethod
    def _page(self) -> Page: ...

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write everything to a .json, .csv, .tex or .txt (OEIS b-file) file, whole or not at all."""
        from dsflint.files import formats

        formats.save(self._page(), path)

    def __repr__(self) -> str:
        return render.as_text(self._page())

    def _repr_html_(self) -> str:
        return render.as_html(self._page())

    def _repr_latex_(self) -> str:
        return f"$${self._latex_()}$$"

    def _latex_(self) -> str:
        return render.as_latex(self._page())
