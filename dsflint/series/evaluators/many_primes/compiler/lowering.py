# mypy: disable-error-code="no-untyped-def, no-untyped-call, misc, untyped-decorator"
"""From a function marked `entry` to an object file, with the primitives of `vector` in LLVM.

Only this module imports numba, and only when something has to be compiled.
"""

import functools
import itertools
import operator
from collections.abc import Callable
from types import FunctionType
from typing import Any

import llvmlite.binding as llvm
import numba
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, models, overload, register_model
from numba.np.arrayobj import populate_array

from dsflint.series.evaluators.many_primes.compiler import marks
from dsflint.series.evaluators.many_primes.compiler.vector import LANES
from dsflint.support.notice import notice

_IR = ir.VectorType(ir.DoubleType(), LANES)
_OPTIONS = {"error_model": "numpy", "_nrt": False, "no_cpython_wrapper": True, "no_cfunc_wrapper": True}


def compiled(function: Callable[..., Any], arguments: tuple[Any, ...], target: Any) -> bytes:
    """A line with the function's symbol and the symbols that it imports, then the object file."""
    if numba.config.DISABLE_JIT:
        raise ImportError("NUMBA_DISABLE_JIT is set")
    _announce()
    body, unpack = _jitted(function), unpacker(numba.typeof(arguments))

    def call(words):
        body(*unpack(words))

    (result,) = numba.njit(types.void(types.CPointer(types.int64)), **_OPTIONS)(call).overloads.values()
    module = llvm.parse_assembly(result.library.get_llvm_str())
    imported = [x.name for x in (*module.functions, *module.global_variables) if x.is_declaration]
    header = " ".join(
        [result.fndesc.mangled_name, *(name for name in imported if not name.startswith("llvm."))]
    )
    return b"%s\n%s" % (header.encode(), target.emit_object(module))


@functools.cache
def _announce() -> None:
    notice("compiling the fast evaluator, once for this machine")


@functools.cache
def _jitted(function: Any) -> Any:
    """A numba function, which sees compiled forms in place of the marked functions that it calls."""
    scope = dict(function.__globals__)
    for name in function.__code__.co_names:
        if isinstance(callee := scope.get(name), FunctionType):
            if callee in marks.primitives:
                scope[name] = globals()[callee.__name__]
            elif callee in marks.inners:
                scope[name] = _jitted(callee)
    return numba.njit(forceinline=marks.inners.get(function, False), **_OPTIONS)(
        FunctionType(function.__code__, scope)
    )


def unpacker(kinds: Any) -> Any:
    """An intrinsic that reads arguments of these types from 64-bit words: for an array, address and shape."""

    def emit(c, b, sig, args):
        words = (b.load(b.gep(args[0], [c.get_constant(types.intp, i)])) for i in itertools.count())

        def read(kind):
            if isinstance(kind, types.BaseTuple):
                return c.make_tuple(b, kind, list(map(read, kind)))
            if not isinstance(kind, types.Array):
                return b.bitcast(next(words), c.get_value_type(kind))
            array, item = c.make_array(kind)(c, b), c.get_data_type(kind.dtype)
            data, shape = b.inttoptr(next(words), item.as_pointer()), [next(words) for _ in range(kind.ndim)]
            size = c.get_constant(types.intp, c.get_abi_sizeof(item))
            strides = list(itertools.accumulate(shape[:0:-1], b.mul, initial=size))[::-1]
            return populate_array(array, data, shape, strides, size, None)._getvalue()

        return read(kinds)

    return intrinsic(lambda _, words: (kinds(words), emit))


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
    return types.CPointer(array.dtype)(array), lambda c, b, _, args: c.make_array(array)(c, b, args[0]).data


@intrinsic
def line(_, table, i):
    def emit(c, b, sig, args):
        array = c.make_array(table)(c, b, args[0])
        return b.gep(array.data, [b.mul(args[1], b.extract_value(array.shape, 1))])

    return types.CPointer(table.dtype)(table, types.intp), emit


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
    return _vector(_vector, modulus), lambda c, b, sig, args: _reduce(b, *args)


@intrinsic
def times(_, x, y, modulus):
    def emit(c, b, sig, args):
        x, y, modulus = args
        high = b.fmul(x, y)
        return b.fadd(_reduce(b, high, modulus), _fma(b, x, y, _minus(b, high)))

    return _vector(_vector, _vector, modulus), emit


@intrinsic
def accumulate(_, total, x, y):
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


@intrinsic
def from_bits(_, bits):
    return types.float64(types.int64), lambda c, b, sig, args: b.bitcast(args[0], ir.DoubleType())


@intrinsic
def loose_sum(_, x, y):
    return types.float64(types.float64, types.float64), lambda c, b, sig, args: b.fadd(
        *args, flags=["reassoc"]
    )
