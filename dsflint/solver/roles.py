"""Which name is the variable, which are unknowns, and which are left over as parameters."""

import collections
import itertools
import re
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass

from dsflint.errors import InputError
from dsflint.language import functions
from dsflint.language.reading import THETA, base_name, multipliers
from dsflint.language.tree import Tree
from dsflint.support.letters import GREEK

DEFAULT = "a"
#: What a variable is usually called. Those of a later group are as often parameters.
_USUAL = (("a", "x", "z"), ("t", "q"))
_USUAL_UNKNOWNS = ("y", "f", "g", "A", "F", "G", "γ")
#: Names that are seldom meant as unknowns or parameters, and what to write for them.
_SLIPS = {
    "e": "exp(g)",
    "d": "g'' or d²g/dx²",
    "I": "the equation over the rationals; complex coefficients are not held",
}

#: The sides of one equation, as parsed.
Sides = Sequence[Tree]


@dataclass(frozen=True)
class Roles:
    variable: str
    #: The unknown of each equation, in the order of the equations. None for an equation too many.
    owners: Sequence[str | None]
    parameters: Sequence[str]
    #: The unknowns that are somewhere written with the variable as their argument.
    applied: Collection[str]


def _nodes(equations: Iterable[Sides]) -> list[Tree]:
    return [t for sides in equations for side in sides for t in side.walk()]


def _differentiated(nodes: Iterable[Tree]) -> set[str]:
    """The names with a prime. The x of (x)' and diff(x, x) is not meant as a function."""
    plain = (t for t in nodes if t.kind == "d" and t.args[0].kind == "name" and t.args[0].name != t.name)
    return {t.args[0].name for t in plain if not (t.args[0].bracket and t.args[0].name in _USUAL[0])}


def _is_operator(tree: Tree, thetas: Collection[str]) -> bool:
    """Whether a tree, as parsed, still lacks something to act on. `thetas` are the names of x·d/dx."""
    if tree.kind in ("*", "beside"):
        return _is_operator(next((t for t in tree.args[::-1] if t.kind != "inv"), tree.args[0]), thetas)
    if tree.kind in ("+", "neg", "^"):
        return any(_is_operator(t, thetas) for t in tree.args)
    return tree.kind == "d/" or (tree.kind == "name" and tree.name in thetas)


def _operands(nodes: Iterable[Tree], thetas: Collection[str]) -> Iterator[set[str]]:
    """The names in each thing that is differentiated, or that an operator acts on."""
    for t in nodes:
        acted: Sequence[Tree] = t.args[-1:] if t.kind in ("d", "apply") else ()
        if t.kind in ("*", "beside"):
            after = itertools.dropwhile(lambda factor: not _is_operator(factor, thetas), t.args)
            acted = [factor for factor in after if not _is_operator(factor, thetas)]
        if acted and not _is_operator(t, thetas):
            yield {name for factor in acted for name in factor.names()}


def free_names(equations: Sequence[Sides], fixed: Collection[str]) -> collections.Counter[str]:
    """How often each name occurs that is no index, number or function of numbers."""
    nodes = _nodes(equations)
    names = collections.Counter(t.name for t in nodes if t.kind == "name")
    dummies = {name for sides in equations for side in sides for name in side.dummies()}
    ends = {t.args[1].name for t in nodes if t.kind == "integral" and len(t.args) == 2}
    of_numbers = collections.Counter(
        t.args[0].name
        for t in nodes
        if t.kind == "beside" and t.args[0].name in functions.SHARED and {*t.args[1].names()} <= dummies
    )
    powers = [t for t in nodes if t.kind == "^" and t.args[0].name in ("e", "E")]
    bases = collections.Counter(t.args[0].name for t in powers if t.args[0].name == "e" or t.args[1].names())
    for name in [*(dummies - ends), *fixed, *(n for n, k in (of_numbers + bases).items() if k == names[n])]:
        del names[name]
    for name in functions.SPECIAL:
        if _is_special(name, equations) and len(names) - 1 > len(equations):
            del names[name]
    if len(names) > len(equations) + (DEFAULT in names):
        differentiated = _differentiated(nodes)
        left = {sides[0].name for sides in equations if sides[0].kind == "name"}
        for name in {*THETA, *functions.PI} - differentiated - left:
            if len({*names} - {name, *(n for group in _USUAL for n in group)}) >= len(equations):
                del names[name]
    return names


def _is_special(name: str, equations: Sequence[Sides]) -> bool:
    """Whether a name such as Γ is the known function: it always has an argument, and no equation is its."""
    nodes = _nodes(equations)
    arguments = [t.args[1] for t in nodes if t.kind == "beside" and t.args[0].name == name]
    if not arguments or len(arguments) < sum(t.kind == "name" and t.name == name for t in nodes):
        return False
    heads = {base_name(sides[0].args[0] if sides[0].kind == "beside" else sides[0]) for sides in equations}
    return len(heads - {name, ""}) == len(equations) or all(t.kind != "name" for t in arguments)


def glued(equations: Sequence[Sides], fixed: Collection[str]) -> dict[str, list[str]]:
    """The names that are others written without a space, as zG and xy are, where no equation is theirs."""
    names = free_names(equations, fixed)
    if len({*names} - {DEFAULT}) == len(equations):
        return {}
    left = {sides[0].name for sides in equations if sides[0].kind == "name"}
    dummies = {name for sides in equations for side in sides for name in side.dummies()}
    primed = _differentiated(_nodes(equations))
    bases, found = {t.args[0].name for t in _nodes(equations) if t.kind == "^"}, {}
    for name in {*names} - left - {*GREEK.values()}:
        exponential = {"e"} if name in bases else set()
        is_pair = len(name) == 2 and name[1] in (*left, *primed, *exponential)  # as in qF, ty and te^y
        usual = {*_USUAL[0], *_USUAL[1] * is_pair, *exponential}
        known = sorted({*names, *fixed, *dummies, *usual} - {name}, key=len, reverse=True)
        pieces = re.findall("|".join(map(re.escape, known)), name)
        if (
            "".join(pieces) == name
            and sum(piece not in names for piece in {*pieces} - {*fixed, *dummies, *exponential}) <= 1
        ):
            found[name] = pieces
    return found


def assign(
    equations: Sequence[Sides], conditioned: Collection[str], fixed: Collection[str], variable: str | None
) -> Roles:
    """`conditioned` have initial values or were called functions, and `fixed` stand for numbers."""
    names, nodes = free_names(equations, fixed), _nodes(equations)
    variable = variable or _variable(equations, names, conditioned)
    del names[variable]
    differentiated = _differentiated(nodes)
    dummies = {name for sides in equations for side in sides for name in side.dummies()}
    applied = {
        base_name(t.args[0]) for t in nodes if t.kind == "beside" and t.args[1].name in (variable, *dummies)
    }
    operands = list(_operands(nodes, {*THETA} - {*names, variable}))
    # An operator is idle on a constant, so the only name that it acts on is an unknown.
    alone = [found & {*names} for found in operands if variable not in found]
    sure = {*names} & {
        *conditioned,
        *differentiated,
        *(n for found in alone if len(found) == 1 for n in found),
    }
    owners: list[str | None] = [None] * len(equations)

    def offer(candidates: Iterable[Iterable[str]]) -> None:
        for i, offered in enumerate(candidates):
            owners[i] = owners[i] or next((n for n in offered if n in names and n not in owners), None)

    # Each equation goes to the name on its left if it can, and the likelier unknowns choose first.
    heads = [sides[0].args[0] if sides[0].kind == "beside" else sides[0] for sides in equations]
    left = {base_name(head) for head in heads}
    likely = _likeliest(names, len(equations), [sure, {*names} & left, {*names} & applied], equations)
    integrands = (t.args[0].names() for t in nodes if t.kind == "integral")
    acted = {*names} & {n for found in (*operands, *integrands) for n in found}
    _refuse_guess([n for n in likely if n not in {*sure, *left, *applied}], acted, acted - {*likely})
    offer([n for n in [base_name(head)] if n in likely] for head in heads)
    offer([n for n in sides[0].names() if n in likely] for sides in equations)
    offer([n for side in sides for n in side.names() if n in likely] for sides in equations)
    offer([n for n in names if n in likely] for _ in equations)
    parameters = [name for name in names if name not in owners]
    called = _called(equations)
    for name in parameters:
        if name not in called:  # the reader says what is wrong with those
            check_parameter(name, name in {*sure, *left}, [owner for owner in owners if owner], variable)
    return Roles(variable, owners, [name for name in parameters if name not in called], applied)


def _called(equations: Sequence[Sides]) -> set[str]:
    """The names that are given an argument."""
    called = {base_name(t.args[0]) for t in _nodes(equations) if t.kind == "beside"}
    return called - multipliers(side for sides in equations for side in sides)


def _likeliest(
    names: collections.Counter[str], count: int, groups: Sequence[Collection[str]], equations: Sequence[Sides]
) -> list[str]:
    """The `count` likeliest unknowns: by group, and then those that occur most. A last tie is refused."""

    def rank(name: str) -> tuple[int, int]:
        group = next((i for i, group in enumerate(groups) if name in group), len(groups))
        return group, -names[name] * (group > 1)

    called = {base_name(t.args[0]) for t in _nodes(equations) if t.kind == "beside"}
    ranked = sorted(
        names, key=lambda name: (name in called and names[name] == 1 and rank(name)[0] > 1, rank(name))
    )
    one, other = ranked[count - 1 : count + 1] if len(ranked) > count else ("", "")
    if other and other not in called and rank(one) == rank(other) and rank(one)[0] == len(groups):
        raise _either(one, other)
    return ranked[:count]


def _refuse_guess(guessed: Iterable[str], acted: Collection[str], passed_over: Collection[str]) -> None:
    """Refuse the unknowns `guessed` for occurring most, if the operators point to another name. `acted` are
    all the names under an operator, and `passed_over` those of them that were not taken as unknowns."""
    for one, other in itertools.product(guessed, sorted(passed_over)):
        if one not in acted or (other in _USUAL_UNKNOWNS and one not in _USUAL_UNKNOWNS):
            raise _either(one, other)


def _either(one: str, other: str) -> InputError:
    return InputError(
        f"either {one} or {other} could be the unknown; write it with its variable, as {other}(x), "
        f"or give the other a value, as in {one}=2"
    )


def check_parameter(name: str, is_function: bool, unknowns: Sequence[str], variable: str) -> None:
    if is_function:
        raise InputError(f"{name} is a function of {variable}, but no equation is left to determine it")
    if name in _SLIPS:
        raise InputError(f"{name} has no equation, and is hardly meant as a parameter; write {_SLIPS[name]}")
    if functions.spelled(name):
        raise InputError(f"{name} needs its argument in brackets")
    for known in (*unknowns, variable):
        if name.endswith(known) and (function := name.removesuffix(known)) and functions.spelled(function):
            raise InputError(f"{name} is hardly meant as a parameter; write {function}({known})")
        if name == f"d{known}":
            raise InputError(
                f"{name} stands outside a derivative or integral; write dy/dx, (y^2)' or Integral y dx"
            )
    if re.fullmatch(r"[A-Z]\d{6}", name):
        raise InputError(f"{name} has no meaning here: it is neither an unknown nor a parameter")
    if name.isalpha() and len(name) <= 3 and name not in GREEK.values():
        for u in (u for u in (*unknowns, variable) if name.startswith(u) or name.endswith(u)):
            product = f"{u}*{name[len(u) :]}" if name.startswith(u) else f"{name[: -len(u)]}*{u}"
            raise InputError(f"{name} could be a parameter or a product; write {product}, or another name")


def doubts(variable: str, unknowns: Collection[str]) -> list[str]:
    """A note for a variable that looks like a product, such as kx."""
    first, rest = variable[0], variable[1:]
    is_pair = len(rest) == 1 and rest in (*_USUAL[0], *_USUAL[1], *unknowns)
    return [f"{variable} was read as one name. For a product, write {first}*{rest}."] * is_pair


def variable_of_terms(equations: Sequence[Sides], first_terms: Iterable[Tree]) -> str | None:
    """The x of y = 1 + x + ..., if the equations have no name that a variable could have."""
    usual = {name for group in _USUAL for name in group}
    named = {t.name for t in _nodes(equations) if t.name in usual or t.kind in ("d", "d/", "integral")} - {""}
    found = usual & {name for tree in first_terms for name in tree.names()}
    return found.pop() if len(found) == 1 and not named else None


def _variable(equations: Sequence[Sides], names: Collection[str], conditioned: Collection[str]) -> str:
    nodes = _nodes(equations)
    dummies = {name for sides in equations for side in sides for name in side.dummies()}
    named = [
        t.name for t in nodes if t.kind in ("d", "d/", "at", "integral") and t.name not in ("", *dummies)
    ]
    if named:
        return named[0]
    if len({*names} - {DEFAULT}) == len(equations):
        return DEFAULT
    functional = {
        base_name(t.args[0] if t.kind == "beside" else t) for t in nodes if t.kind in ("d", "beside")
    }
    calls = [t.args for t in nodes if t.kind == "beside" and base_name(t.args[0]) in (*names, *conditioned)]
    arguments = [x.name for _, x, *_ in calls if x.kind == "name"]
    sure = {*conditioned, *_differentiated(nodes)}
    left = {sides[0].name for sides in equations if sides[0].kind == "name"}
    free = [name for name in names if name not in sure]
    usual = [name for group in _USUAL for name in group if name in free]
    if shown := [
        name for name in arguments if name in usual or (name in free and name not in {*left, *functional})
    ]:
        return min(shown, key=lambda name: (name not in usual, -shown.count(name)))
    candidates = [name for name in usual if name not in left] or usual
    for group in _USUAL:
        found = [name for name in candidates if name in group]
        if len(found) > 1:
            raise InputError(
                f"either {found[0]} or {found[1]} could be the variable; say which, as var={found[1]}"
            )
        if found and (found[0] not in left or len(names) > len(equations)):
            return found[0]
    others = [name for name in free if name not in {*left, *functional}]
    if any(t.kind == "d" for t in nodes) or len(names) <= len(equations):
        return DEFAULT
    others = [name for name in others if name.split("_")[0] in (DEFAULT, *functions.COUPLINGS)] or others
    if len(others) != 1:
        raise InputError("it is unclear which name is the variable; say which with var=, or write g(x)")
    return others[0]
