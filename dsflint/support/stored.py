"""The base of every class that is pickled. Its pickles name no module but `dsflint.pickles`.

A pickle calls `blank` with the bare name of a class, and then fills the instance in. So a stored class
keeps its name, and gives a default to any field that it gains.
"""

import importlib
import sys
from collections.abc import Callable
from typing import Any, Self, SupportsIndex, TypeAlias, TypeVar

#: The packages that hold stored classes which `import dsflint` does not load.
_ROOMS = ("results", "numbers", "language", "display", "hopf", "analysis", "physics.schemes")
#: The attributes of an instance, as a pickle holds them.
State: TypeAlias = dict[str, Any]
#: What `__reduce__` returns.
Reduced: TypeAlias = str | tuple[object, ...]
_Function = TypeVar("_Function", bound=Callable[..., object])

_classes: dict[str, type] = {}
_names: dict[type, str] = {}


def called_by_pickles(function: _Function) -> _Function:
    """Have pickles name `function` as a member of `dsflint.pickles`, which must export it."""
    function.__module__ = "dsflint.pickles"
    return function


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

    def __reduce_ex__(self, protocol: SupportsIndex) -> Reduced:
        if (name := _names.get(type(self))) is None:  # a user's subclass
            return super().__reduce_ex__(protocol)
        state = self.__getstate__()
        return blank, (name,), _with_digits(state) if "mpmath" in sys.modules else state

    def __copy__(self) -> Self:
        """A shallow copy, which must not hold the stand-ins of a pickle."""
        twin = object.__new__(type(self))
        state: Any = self.__getstate__()
        if hasattr(twin, "__setstate__"):
            twin.__setstate__(state)
            return twin
        for part in state if isinstance(state, tuple) else [state]:  # a dictionary, and perhaps slots
            for name, value in (part or {}).items():
                object.__setattr__(twin, name, value)
        return twin


class _Digits:
    """Stands in a pickle for an mpf or mpc, which mpmath 1.4 would round on opening."""

    def __init__(self, *parts: tuple[int, ...]) -> None:
        self.parts = tuple(tuple(map(int, part)) for part in parts)

    def __reduce__(self) -> Reduced:
        return sys.modules["dsflint.pickles"].inexact, self.parts


def _with_digits(x: Any) -> object:
    """`x`, with mpmath's own numbers in it replaced by `_Digits`."""
    if type(x) in (list, tuple):
        return type(x)(map(_with_digits, x))
    if type(x) is dict:
        return {key: _with_digits(value) for key, value in x.items()}
    mpmath = sys.modules["mpmath"]
    return _Digits(x._mpf_) if type(x) is mpmath.mpf else _Digits(*x._mpc_) if type(x) is mpmath.mpc else x


@called_by_pickles
def blank(name: str) -> object:
    """An empty instance of the stored class of that name."""
    try:
        return object.__new__(find(name))
    except AttributeError:
        raise ImportError(f"this pickle holds a {name}, which needs a newer dsflint") from None


def find(name: str) -> type:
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
