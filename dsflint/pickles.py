"""The one module that our pickles name, so that every other is free to move."""

import sys
from types import ModuleType

from dsflint.numbers.ordinary import exact
from dsflint.support.stored import blank, find

__all__ = ["blank", "exact"]

#: Modules that the first release's pickles name, and that have since moved.
_FORMER = ("kernel", "typeset", "results.page")


def __getattr__(name: str) -> object:
    """`inexact` needs mpmath, which is not loaded at start."""
    if name != "inexact":
        raise AttributeError(name)
    from dsflint.numbers.inexact import inexact

    return inexact


for _name in _FORMER:
    sys.modules[f"dsflint.{_name}"] = _module = ModuleType(f"dsflint.{_name}")
    vars(_module)["__getattr__"] = find
