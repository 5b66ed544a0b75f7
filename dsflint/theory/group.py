"""What every group of verbs can count on."""

import inspect
from typing import Literal

from dsflint.physics.model.system import System
from dsflint.results.own_letter import lettered
from dsflint.support.stored import State, Stored

Scheme = Literal["MOM", "MS", "MSbar"]


class Verbs(Stored):
    """A group of the verbs of a `Theory`.

    Each public method is a verb of `%ds`, whose options, help and completion follow from its signature and
    docstring. It imports what it needs when it is called, so that start-up stays quick.
    """

    _system: System

    def __init_subclass__(cls) -> None:
        super().__init_subclass__()
        for name, verb in list(vars(cls).items()):
            if Verbs in cls.__bases__ and inspect.isfunction(verb):
                setattr(cls, name, lettered(verb))

    @property
    def _letter(self) -> str:
        return self._system.coupling

    def __setstate__(self, state: State) -> None:
        self._system = System.of(state.get("_system") or state["_kernel"])
