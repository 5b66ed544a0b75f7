"""The Hopf algebra of rooted trees, decorated or not, of sections 2.1 and 3.2.

>>> from dsflint.hopf import X, befoot
>>> befoot(X(2), X(6)) == 7 * X(4)
True
"""

from dsflint.hopf.elements import Element, Forest, Tensor, Tree
from dsflint.hopf.equation import X
from dsflint.hopf.operators import antipode, b_minus, b_plus, befoot, convolve, coproduct, counit, grading

__all__ = [
    "Element",
    "Forest",
    "Tensor",
    "Tree",
    "X",
    "antipode",
    "b_minus",
    "b_plus",
    "befoot",
    "convolve",
    "coproduct",
    "counit",
    "grading",
]
