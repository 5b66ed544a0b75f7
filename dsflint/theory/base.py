"""What every group of verbs can count on."""

from dsflint.model.kernel import Kernel
from dsflint.pickles import Stored


class Verbs(Stored):
    """A group of the verbs of a `Theory`. Each public method is a verb of `%ds`, whose options,
    help and completion follow from its signature and docstring.

    A verb that takes any rational kernel P = N/M gets N, M and s, or the refusal, from
    `perturbative.gamma.rational_kernel(self._kernel, verb)`. Of `_kernel` itself, it may use `name`.
    """

    _kernel: Kernel
