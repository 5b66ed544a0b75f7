"""The verbs that go beyond perturbation theory."""

from dsflint.theory.base import Verbs


class NonperturbativeVerbs(Verbs):
    pass
