"""What every group of verbs can count on."""

from dsflint.errors import InputError
from dsflint.model.kernel import Kernel
from dsflint.model.system import Model, as_kernel
from dsflint.numbers import kinds
from dsflint.pickles import Stored


class Verbs(Stored):
    """A group of the verbs of a `Theory`. Each public method is a verb of `%ds`, whose options,
    help and completion follow from its signature and docstring.

    A verb that takes any rational kernel P = N/M gets N, M and s, or the refusal, from
    `perturbative.gamma.rational_kernel(self._kernel, verb)`. Of `_kernel` itself, it may use `name`.
    """

    #: A `Kernel` for one polynomial, and a `System` for anything else. Pickles hold it by this name.
    _kernel: Model

    def _polynomial(self, verb: str, instead: str, symbols: bool = False) -> Kernel:
        """The polynomial kernel that a verb needs. Unless it takes `symbols`, all in it must be rational."""
        kernel = as_kernel(self._kernel)
        if kernel is None:
            raise InputError(
                f"{verb} needs one kernel that is a polynomial in D; for this theory use {instead}"
            )
        if not symbols and (others := kinds.foreign(kernel.numbers)):
            kinds.require_numbers(others, verb)
            raise InputError(
                f"{verb} needs a kernel with rational coefficients; for this theory use {instead}"
            )
        return kernel
