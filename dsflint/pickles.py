"""The one module that our pickles name, so that every other is free to move.

A pickle calls `blank` with the bare name of a class, and then fills the instance in. So a stored class
keeps its name, and gives a default to any field that it gains. A number calls `exact` or `inexact`.
"""

import importlib
import sys
from types import ModuleType
from typing import Any, SupportsIndex, TypeAlias

#: The packages that hold stored classes which `import dsflint` does not load.
_ROOMS = ("results", "numbers", "language", "display", "hopf", "analysis")
#: Modules that the first release's pickles name, and that have since moved.
_FORMER = ("kernel", "typeset", "results.page")

#: The attributes of an instance, as a pickle holds them.
State: TypeAlias = dict[str, Any]

_classes: dict[str, type] = {}
_names: dict[type, str] = {}


class Stored:
    """A class whose instances can be opened by every later release."""

    __slots__ = ()

    def __init_subclass__(cls, stored_as: str = "", formerly: str = "") -> None:
        """`stored_as` replaces the name in pickles. `formerly` names a class that was merged into this."""
        super().__init_subclass__()
        if cls.__module__.startswith("dsflint."):
            name = _names[cls] = stored_as or cls.__name__
            known = _classes.get(name, cls)
            assert known.__module__ == cls.__module__, f"two stored classes are called {name}"
            _classes[name] = _classes[formerly or name] = cls

    def __reduce_ex__(self, protocol: SupportsIndex) -> Any:
        if (name := _names.get(type(self))) is None:  # a user's subclass
            return super().__reduce_ex__(protocol)
        state = self.__getstate__()
        return blank, (name,), _with_digits(state) if "mpmath" in sys.modules else state


def _with_digits(x: Any) -> Any:
    """`x`, with mpmath's own numbers replaced by ours, which no version of it rounds on opening."""
    if type(x) in (list, tuple):
        return type(x)(map(_with_digits, x))
    if type(x) is dict:
        return {key: _with_digits(value) for key, value in x.items()}
    mpmath = sys.modules["mpmath"]
    return inexact(x._mpf_) if type(x) is mpmath.mpf else inexact(*x._mpc_) if type(x) is mpmath.mpc else x


def exact(x: object) -> Any:
    """An fmpz or fmpq as a number to hand out."""
    return importlib.import_module("dsflint.numbers.ordinary").ordinary(x)


def inexact(*parts: tuple[int, ...]) -> Any:
    """The real number with this sign, mantissa, exponent and length, or the complex one with two such."""
    return importlib.import_module("dsflint.numbers.inexact").from_parts(*parts)


def blank(name: str) -> object:
    """An empty instance of the stored class of that name."""
    try:
        return object.__new__(_find(name))
    except AttributeError:
        raise ImportError(f"this pickle holds a {name}, which needs a newer dsflint") from None


def _find(name: str) -> type:
    if not name.startswith("__"):
        import pkgutil

        for room in _ROOMS:
            path = importlib.import_module(f"dsflint.{room}").__path__
            for module in pkgutil.walk_packages(path, f"dsflint.{room}."):
                if name in _classes:
                    return _classes[name]
                if module.name != "dsflint.display.figure":  # it needs an extra
                    importlib.import_module(module.name)
    if name not in _classes:
        raise AttributeError(name)
    return _classes[name]


for _name in _FORMER:
    sys.modules[f"dsflint.{_name}"] = _module = ModuleType(f"dsflint.{_name}")
    vars(_module)["__getattr__"] = _find
