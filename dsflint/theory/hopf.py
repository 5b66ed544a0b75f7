"""The verbs of sections 2.1 and 3.2."""

from dsflint.theory.base import Verbs


class HopfVerbs(Verbs):
    pass
