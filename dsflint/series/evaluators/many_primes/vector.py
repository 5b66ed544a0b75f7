# mypy: disable-error-code="no-untyped-def, no-untyped-call, misc, untyped-decorator"
"""Eight doubles in a vector, and exact arithmetic on them modulo eight primes.

A residue is a whole number held in a double, of either sign; p is below 2⁴⁸. Exactness rests on
`llvm.fma` and `llvm.rint`, which round once on every CPU: LLVM calls the C library where the
hardware lacks them. A modulus is the pair (p, 1/p).
"""

import operator
from collections.abc import Callable
from typing import Any, TypeAlias, TypeVar, cast

from llvmlite import ir
from numba import njit, types
from numba.core import cgutils
from numba.extending import intrinsic, models, overload, register_model

LANES = 8
#: An accumulator starts at this bias, and takes up to `TERMS` products of numbers within ±2⁴⁷.
#: Its upper part then stays a multiple of 2⁴⁸, and its lower part within ±2⁵².
BIAS = 1.5 * 2.0**100
TERMS = 32

#: Types that exist only in compiled code.
Vector: TypeAlias = Any
Modulus: TypeAlias = Any
Pointer: TypeAlias = Any

_F = TypeVar("_F", bound=Callable[..., Any])
_IR = ir.VectorType(ir.DoubleType(), LANES)


def inner(function: _F) -> _F:
    """Compile a function that only compiled code calls."""
    return cast(
        _F, njit(no_cpython_wrapper=True, no_cfunc_wrapper=True, error_model="numpy", _nrt=False)(function)
    )


def entry(function: _F) -> _F:
    """Compile a function that Python calls. It runs without the GIL, and is kept on disk if that can be."""
    options = {"nogil": True, "no_cfunc_wrapper": True, "error_model": "numpy"}
    try:
        return cast(_F, njit(cache=True, **options)(function))
    except RuntimeError:  # no folder can be written
        return cast(_F, njit(**options)(function))


class _VectorType(types.Type):
    pass


_vector = _VectorType("dsflint.vector")
_pointer = types.CPointer(types.float64)


@register_model(_VectorType)
class _VectorModel(models.PrimitiveModel):
    def __init__(self, manager, kind):
        super().__init__(manager, kind, _IR)


def _call(builder, name, *args):
    kind = ir.FunctionType(_IR, [_IR] * len(args))
    return builder.call(
        cgutils.get_or_insert_function(builder.module, kind, f"llvm.{name}.v{LANES}f64"), args
    )


def _fma(builder, x, y, z):
    return _call(builder, "fma", x, y, z)


def _minus(builder, x):
    return builder.fsub(ir.Constant(_IR, [-0.0] * LANES), x)


def _reduce(builder, x, modulus):
    p, inverse = cgutils.unpack_tuple(builder, modulus, 2)
    return _fma(builder, _minus(builder, _call(builder, "rint", builder.fmul(x, inverse))), p, x)


def _address(builder, pointer, slot):
    return builder.gep(builder.bitcast(pointer, _IR.as_pointer()), [slot])


@intrinsic
def pointer(_, array):
    """The start of a contiguous array. Indexing it skips the test for a negative index."""
    return types.CPointer(array.dtype)(array), lambda c, b, _, args: c.make_array(array)(c, b, args[0]).data


@intrinsic
def advance(_, start, slots):
    def emit(c, b, sig, args):
        return b.bitcast(_address(b, *args), args[0].type)

    return _pointer(_pointer, types.intp), emit


@intrinsic
def load(_, start, slot):
    return _vector(_pointer, types.intp), lambda c, b, sig, args: b.load(_address(b, *args), align=8)


@intrinsic
def store(_, start, slot, x):
    def emit(c, b, sig, args):
        b.store(args[2], _address(b, *args[:2]), align=8)

    return types.void(_pointer, types.intp, _vector), emit


@intrinsic
def splat(_, x):
    """x in every lane."""

    def emit(c, b, sig, args):
        first = b.insert_element(ir.Constant(_IR, ir.Undefined), args[0], ir.IntType(32)(0))
        return b.shuffle_vector(first, first, ir.Constant(ir.VectorType(ir.IntType(32), LANES), None))

    return _vector(types.float64), emit


@intrinsic
def lane(_, x, i):
    return types.float64(_vector, types.intp), lambda c, b, sig, args: b.extract_element(*args)


@intrinsic
def fma(_, x, y, z):
    return _vector(_vector, _vector, _vector), lambda c, b, sig, args: _fma(b, *args)


@intrinsic
def rint(_, x):
    return _vector(_vector), lambda c, b, sig, args: _call(b, "rint", *args)


@intrinsic
def floor(_, x):
    return _vector(_vector), lambda c, b, sig, args: _call(b, "floor", *args)


@intrinsic
def reduce(_, x, modulus):
    """x mod p, within ±(p/2 + 2) if x is within ±2⁵³."""
    return _vector(_vector, modulus), lambda c, b, sig, args: _reduce(b, *args)


@intrinsic
def times(_, x, y, modulus):
    """x·y mod p, within ±(p/2 + |x|/16) if y is reduced and x is within ±2⁵³."""

    def emit(c, b, sig, args):
        x, y, modulus = args
        high = b.fmul(x, y)
        return b.fadd(_reduce(b, high, modulus), _fma(b, x, y, _minus(b, high)))

    return _vector(_vector, _vector, modulus), emit


@intrinsic
def accumulate(_, total, x, y):
    """The accumulator (upper, lower) plus x·y, exactly, in four operations."""

    def emit(c, b, sig, args):
        upper, lower = cgutils.unpack_tuple(b, args[0], 2)
        raised = _fma(b, args[1], args[2], upper)
        lost = _fma(b, args[1], args[2], b.fsub(upper, raised))
        return c.make_tuple(b, sig.return_type, [raised, b.fadd(lower, lost)])

    return total(total, _vector, _vector), emit


def _define(operation, instruction):
    @intrinsic
    def apply(_, x, y):
        return _vector(_vector, _vector), lambda c, b, sig, args: getattr(b, instruction)(*args)

    @overload(operation)
    def _(x, y):
        return (lambda x, y: apply(x, y)) if x == y == _vector else None


_define(operator.add, "fadd")
_define(operator.sub, "fsub")
_define(operator.mul, "fmul")
_define(operator.truediv, "fdiv")


@inner
def modulus(p: Vector) -> Modulus:
    return p, splat(1.0) / p


@inner
def empty() -> tuple[Vector, Vector]:
    return splat(BIAS), splat(0.0)


@inner
def settle(total: tuple[Vector, Vector], m: Modulus) -> Vector:
    """An accumulator's sum mod p, not yet reduced: within ±(2⁵² + 2⁴⁹)."""
    return reduce(total[0] - splat(BIAS), m) + total[1]


@inner
def product(x: Vector, y: Vector, m: Modulus) -> Vector:
    """x·y mod p, reduced."""
    return reduce(times(x, y, m), m)


@inner
def power(x: Vector, exponent: Vector, m: Modulus) -> Vector:
    """x^exponent, with its own exponent below 2⁴⁸ in each lane."""
    one = result = splat(1.0)
    for _ in range(48):
        half = floor(exponent * splat(0.5))
        result = times(result, fma(exponent - half - half, x - one, one), m)
        x, exponent = product(x, x, m), half
    return reduce(result, m)


@inner
def lane_sum(x: Vector) -> Vector:
    total = 0.0
    for i in range(LANES):
        total += lane(x, i)
    return splat(total)
