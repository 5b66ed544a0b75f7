"""What every group of verbs can count on."""

from typing import Literal

from dsflint.physics.model.system import System
from dsflint.support.stored import State, Stored

Scheme = Literal["MOM", "MS", "MSbar"]


class Verbs(Stored):
    """A group of the verbs of a `Theory`.

    Each public method is a verb of `%ds`, whose options, help and completion follow from its signature and
    docstring. It imports what it needs when it is called, so that start-up stays quick.
    """

    _system: System

    def __setstate__(self, state: State) -> None:
        self._system = System.of(state.get("_system") or state["_kernel"])
