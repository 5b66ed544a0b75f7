"""Decorators for the functions that only compiled code calls."""

from collections.abc import Callable
from typing import TypeVar

Function = TypeVar("Function", bound=Callable[..., object])
#: The functions that numba compiles, and whether each must be inlined.
inners: dict[Callable[..., object], bool] = {}
#: The functions that are written in LLVM, in `lowering`.
primitives: set[Callable[..., object]] = set()


def inner(function: Function) -> Function:
    inners[function] = False
    return function


def inline(function: Function) -> Function:
    inners[function] = True
    return function


def primitive(function: Function) -> Function:
    primitives.add(function)
    return function
