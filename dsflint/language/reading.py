"""What a parsed formula says, once it is known which names are unknowns.

The parser leaves three things open: whether g(…) is an application or a product, what an operator acts
on, and what a name stands for. Each is settled here, or refused with the remedy.
"""

import itertools
import re
from collections import Counter
from collections.abc import Callable, Collection, Iterable, Mapping
from dataclasses import dataclass, field, replace
from string import digits

from flint import fmpq

from dsflint.display.typeset import to_ascii
from dsflint.errors import unknown_word
from dsflint.language import calls, functions, syntax, tokens
from dsflint.language.tree import TextError, Tree, literal

THETA = ("θ", "theta")
#: Letters that are constants far more often than functions.
_CONSTANT_LIKE = frozenset(map(to_ascii, "abcklmnrsENαβκλμνξρστωεħ"))


def formula(text: str, names: Collection[str] = ()) -> Tree:
    """The tree of one formula with no unknowns. `names` may multiply any bracket without a `*`."""
    first, *rest = syntax.parse(tokens.scan(text))
    if rest:
        raise TextError("unexpected '='", text.index("="))
    return Reader(factors={*names, *functions.PI, *multipliers([first])}).read(first)


def multipliers(trees: Iterable[Tree]) -> set[str]:
    """The names before brackets that can only be factors, as in n(n+1) and μ(1 - y²), and not in V(x).

    Each bracket after one holds a sum, and the name also stands alone or is one that constants have.
    """
    trees = list(trees)
    nodes, dummies = [t for tree in trees for t in tree.walk()], {k for t in trees for k in t.dummies()}
    uses, found = Counter(t.name for t in nodes if t.kind == "name"), set()
    for name in {t.args[0].name for t in nodes if t.kind == "beside" and t.args[0].kind == "name"}:
        brackets = [t.args[1:] for t in nodes if t.kind == "beside" and t.args[0].name == name]
        is_constant = (
            uses[name] > len(brackets) or to_ascii(name).split("_")[0].rstrip(digits) in _CONSTANT_LIKE
        )
        of_numbers = name in functions.SHARED and any({*t.names()} <= dummies for t, *_ in brackets)
        is_function = of_numbers or name in functions.SPECIAL
        if is_constant and not is_function and all(t.kind == "+" and not rest for t, *rest in brackets):
            found.add(name)
    return found


def is_operator(tree: Tree) -> bool:
    if tree.kind in ("+", "*", "neg"):
        return any(map(is_operator, tree.args))
    return is_operator(tree.args[0]) if tree.kind == "^" else tree.kind in ("d/", "θ")


def base_name(tree: Tree) -> str:
    """The g of g, g' or g''. Empty for any other tree."""
    while tree.kind == "d":
        tree = tree.args[0]
    return tree.name if tree.kind == "name" else ""


@dataclass
class Reader:
    variable: str = ""
    unknowns: Collection[str] = ()
    #: The unknowns that are somewhere written with the variable as their argument.
    applied: Collection[str] = ()
    #: Those that somewhere have a prime.
    differentiated: Collection[str] = field(default=(), kw_only=True)
    #: Names that stand for numbers.
    values: Mapping[str, fmpq] = field(default_factory=dict)
    #: Further names that may stand before a bracket, as its factor.
    factors: Collection[str] = ()
    #: The names of indices, which mean nothing outside their sums.
    dummies: Collection[str] = ()
    #: Whether a tree that has been read, and has no unknown, is 0 where the variable is.
    vanishes: Callable[[Tree], bool] = lambda tree: False
    #: Readings that their author may not have meant.
    notes: list[str] = field(default_factory=list)
    _scope: dict[str, str] = field(default_factory=dict)

    def read(self, tree: Tree) -> Tree:
        """The tree of a value."""
        found = self._term(tree)
        if is_operator(found):
            operator = next(t for t in found.walk() if t.kind in ("d/", "θ"))
            raise TextError("this operator has nothing to its right to act on", operator.column)
        return found

    def _is_value(self, name: str) -> bool:
        return any(name in group for group in (self.unknowns, self.values, self.factors))

    def _has_unknown(self, tree: Tree) -> bool:
        return any(name in self.unknowns for name in tree.names())

    def _varies(self, tree: Tree) -> bool:
        return self._has_unknown(tree) or any(self._scope.get(n, n) == self.variable for n in tree.names())

    def _term(self, tree: Tree) -> Tree:
        """The tree of a value or of an operator."""
        parts = tree.args if tree.kind == "*" else (tree,)
        for before, part in itertools.pairwise(parts):
            self._refuse_power_of_function(before, part)
        return self._product([factor for part in parts for factor in self._factors(part)])

    def _refuse_power_of_function(self, before: Tree, part: Tree) -> None:
        """g^2(x) is a square to some, an iterate or a derivative to others."""
        name = base_name(before.args[0]) if before.kind == "^" and not before.args[0].bracket else ""
        if name in functions.SPECIAL and not self._is_value(name) and part.tight and part.bracket:
            raise TextError(
                f"this is ambiguous; write {name}(…)^k for a power, or {name}^k*(…) for a product",
                part.column,
            )
        if (
            name in self.unknowns
            and part.tight
            and part.bracket in ("(", "[")
            and not self._has_unknown(part)
        ):
            inner = self._term(part)
            if not is_operator(inner) and self._varies(inner) and self._starts_at_zero(inner):
                raise TextError(
                    f"this is ambiguous; write {name}(…)^2 for a power, or {name}^2*(…) for a product",
                    part.column,
                )

    def _factors(self, tree: Tree) -> list[Tree]:
        """The factors that `tree` puts into its term: two for x(y), where that is a product."""
        found = self._unbracketed(tree)
        return [replace(self._product(found), bracket=tree.bracket)] if tree.bracket else found

    def _unbracketed(self, tree: Tree) -> list[Tree]:
        column = tree.column
        match tree.kind:
            case "name":
                return [self._name(tree)]
            case "*":
                return [self._term(tree)]
            case "beside":
                return self._beside(tree)
            case "+":
                for term in tree.args[:-1]:
                    self._refuse_idle_derivative(term)
                return [replace(tree, args=tuple(map(self._term, tree.args)))]
            case "neg":
                first, *rest = self._factors(tree.args[0])
                return [Tree("neg", column, (first,)), *rest]
            case "inv":
                return [replace(tree, args=(self._single(tree.args[0], "denominator"),))]
            case "^" if tree.name == "first" and self._is_value(tree.args[0].args[0].name):
                (name, *args), exponent = tree.args[0].args, tree.args[1]
                if len(args) > 1:
                    raise TextError(f"{name.name} has one argument, if any", args[1].column)
                power, inner = Tree("^", column, (name, exponent)), replace(args[0], bracket="(", tight=True)
                self._refuse_power_of_function(power, inner)
                return [*self._factors(power), *self._factors(inner)]
            case "^":
                *rest, base = self._factors(tree.args[0])
                exponent = self._single(tree.args[1], "exponent")
                if (
                    base.kind == "name"
                    and base.name in self.differentiated
                    and exponent.bracket == "("
                    and _is_order(exponent)
                ):
                    n, g = exponent.value, base.name
                    raise TextError(f"write {g}^{n} for a power, or d^{n}{g}/d{self.variable}^{n}", column)
                if base.kind == "name" and base.name in ("e", "E") and base.name not in self.unknowns:
                    if base.name == "e" or not self._is_value("E"):
                        return [*rest, Tree("call", column, (exponent,), "exp")]
                    if self._varies(exponent):
                        raise TextError("E is a parameter elsewhere; write exp(…) here", column)
                return [*rest, Tree("^", column, (base, exponent), bracket=base.bracket)]
            case "d" | "call" if tree.kind == "d" or tree.name == "factorial":
                *rest, last = self._factors(tree.args[0])
                return [*rest, self._checked(replace(tree, args=(self._value(last),)))]
            case "apply":
                return [replace(tree, args=(self._term(tree.args[0]), self.read(tree.args[1])))]
            case "sum" | "product" | "integral" if tree.name in self.dummies:
                return [self._bound(tree)]
        return [self._checked(replace(tree, args=tuple(map(self.read, tree.args))))]

    def _value(self, tree: Tree) -> Tree:
        if is_operator(tree):
            raise TextError("an operator cannot stand here", tree.column)
        return tree

    def _single(self, tree: Tree, role: str) -> Tree:
        first, *rest = self._factors(tree)
        if rest:
            raise TextError(f"it is unclear where the {role} ends; add brackets or *", rest[0].column)
        return self._value(first)

    def _checked(self, tree: Tree) -> Tree:
        """A tree that may name the variable, which must then be ours."""
        if tree.kind not in ("d", "d/", "at", "integral") or not tree.name:
            return tree
        if self._scope.get(tree.name, tree.name) != self.variable:
            hint = f"the variable is {self.variable}, not {tree.name}; var= changes it"
            if self._has_unknown(tree):
                hint += ", but no unknown can depend on two variables"
            raise TextError(hint if self.variable else "a derivative has no place here", tree.column)
        return replace(tree, name="")

    def _name(self, tree: Tree) -> Tree:
        name = tree.name
        if name in self._scope:
            return replace(tree, name=self._scope[name])
        if name in self.dummies and name != self.variable:
            raise TextError(
                f"{name} is used outside its sum, which ends with its term; put the summand in brackets",
                tree.column,
            )
        if name in self.values:
            return literal(self.values[name], tree.column)
        if (index := re.fullmatch(r"\w+_\d*([^\W\d]{1,2})\d*", name)) and {*index[1]} & {*self._scope}:
            raise TextError(f"{name} looks like a coefficient; write the equation in series", tree.column)
        is_theta = name in THETA and self.variable not in ("", name) and name not in self.unknowns
        return Tree("θ", tree.column) if is_theta else tree

    def _bound(self, tree: Tree) -> Tree:
        """A sum, product or integral, whose index is known in its body alone."""
        body, *limits = tree.args
        index, outer = tree.name, self._scope
        if tree.kind == "integral" and not limits:
            return self._checked(replace(tree, args=(self.read(body),)))
        if index in outer or index in self.unknowns or (index == self.variable and tree.kind != "integral"):
            raise TextError(f"{index} is in use already, so it cannot be the index here", tree.column)
        if tree.kind == "integral" and index != self.variable and self._mentions_outer(body):
            raise TextError(
                f"the integrand must be a series in {index} alone; take the rest outside",
                body.column,
            )
        ends = [self.read(limit) for limit in limits]
        self._scope = outer | {index: self.variable if tree.kind == "integral" else index}
        try:
            body = self.read(body)
        finally:
            self._scope = outer
        if tree.kind != "integral":
            return replace(tree, args=(body, *ends))
        whole = Tree("integral", tree.column, (body,))
        return whole if ends[0].name == self.variable else Tree("at", tree.column, (whole, ends[0]))

    def _mentions_outer(self, body: Tree) -> bool:
        """Whether an integrand in t has the variable, or an unknown that is not applied to something."""
        inner = {t.name for t in body.walk() if t.kind == "integral"}
        outer = {self.variable, *(name for name, meaning in self._scope.items() if meaning == self.variable)}
        applications = sum(t.kind == "beside" and base_name(t.args[0]) in self.unknowns for t in body.walk())
        names = body.names()
        return bool(outer & {*names} - inner) or applications < sum(n in self.unknowns for n in names)

    # x(y)

    def _beside(self, tree: Tree) -> list[Tree]:
        outer, *args = tree.args
        name = base_name(outer)
        if name in functions.SHARED and not self._is_value(name):
            return [calls.call(functions.SHARED[name], [self.read(t) for t in args], tree.column)]
        known = (self.unknowns, self.values, self.factors, self._scope, THETA, [self.variable])
        if not any(name in group for group in known):
            raise TextError(_unknown_function(name), tree.column)
        if name == self.variable and self._scope.get(args[0].name, name) != name and args[0].kind == "name":
            raise TextError(
                f"{name}({args[0].name}) looks like a coefficient; write the equation in series", tree.column
            )
        if len(args) > 1:
            raise TextError(f"{name} has one argument, if any", args[1].column)
        (left,), inner = self._factors(outer), replace(self._term(args[0]), bracket="(")
        if is_operator(inner):
            return [left, inner]
        if left.kind == "θ":
            return [Tree("call", tree.column, (inner,), "theta")]
        if name in self.unknowns and self._is_application(name, inner, tree.column):
            return [Tree("at", tree.column, (left, inner))]
        return [left, inner]

    def _is_application(self, name: str, inner: Tree, column: int) -> bool:
        if not self._varies(inner):
            if inner.kind == "+" and name not in self.applied:
                return False
            raise TextError(
                f"a value of {name} can be given only at 0, on a line of its own, as in {name}(0) = 1; "
                f"for a product, write {name}*(…)",
                column,
            )
        if self._has_unknown(inner):
            if any(t.kind == "at" for t in inner.walk()):
                return True
            if inner.kind not in ("+", "d"):  # brackets that a product would not need
                raise TextError(f"{name}(…) is ambiguous; write {name}*(…) or compose({name}, …)", column)
            doubtful = inner.kind == "+" and all(map(self._varies, inner.args))
        elif self._starts_at_zero(inner):
            return True
        elif name in self.applied:
            raise TextError(
                f"{name} has a shifted argument, which is not 0 at {self.variable} = 0, so no order of it "
                f"depends on finitely many; for a product, write {name}*(…)",
                column,
            )
        else:
            doubtful = True
        if doubtful:
            self.notes.append(f"{name}(…) is a product here. For a composition, use compose({name}, …).")
        return False

    def _starts_at_zero(self, tree: Tree) -> bool:
        indices = {name for name, meaning in self._scope.items() if meaning != self.variable}
        return bool(indices & {*tree.names()}) or self.vanishes(tree)

    # Operators

    def _product(self, factors: list[Tree]) -> Tree:
        """Each operator acts on the rest of its term, so the term is read from the right."""
        rest: list[Tree] = []
        for factor in reversed(factors):
            if not is_operator(factor) or not rest or is_operator(rest[-1]):
                rest.insert(0, factor)
            elif rest[0].kind == "inv":
                if any(t.kind != "inv" or self._varies(t) for t in rest):
                    raise TextError("an operator can be divided only by a number", rest[0].column)
                rest = [literal(1, factor.column), *rest, factor]
            elif self._takes_only_bracket(factor, rest):
                rest[0] = _applied(factor, rest[0])
            else:
                rest = [_applied(factor, _multiplied(rest))]
        return _multiplied(rest)

    def _takes_only_bracket(self, operator: Tree, rest: list[Tree]) -> bool:
        """d/dx (g^2) h is the derivative of g² alone, as a function's argument ends with its bracket."""
        bare = not operator.bracket and all(t.kind in ("d/", "neg", "^", "number") for t in operator.walk())
        if not (bare and rest[0].bracket and any(map(self._varies, rest[1:]))):
            return False
        alone = self._has_unknown(rest[0])  # nobody asks for the derivative of a bracket such as (1 + x)
        reach = "the bracket after it alone" if alone else "all the rest of its term"
        self.notes.append(f"d/d{self.variable} acts on {reach} here. To say otherwise, write (…)'.")
        return alone

    def _refuse_idle_derivative(self, term: Tree) -> None:
        """In d/dx x + g the derivative was hardly meant to stop at the +."""
        if term.kind == "*" and term.args[0].kind == "d/" and not term.bracket:
            operand = term.args[1:]
            idle = not any(self._has_unknown(t) or t.bracket or t.kind == "d/" for t in operand)
            if idle and not any(name in THETA for t in operand for name in t.names()):
                raise TextError("it is unclear how far this derivative reaches; add brackets", term.column)


def _is_order(tree: Tree) -> bool:
    return tree.value is not None and tree.value.q == 1


def _multiplied(factors: list[Tree]) -> Tree:
    return factors[0] if len(factors) == 1 else Tree("*", factors[0].column, tuple(factors))


def _applied(operator: Tree, operand: Tree) -> Tree:
    column = operator.column
    if operator.kind == "neg":
        return Tree("neg", column, (_applied(operator.args[0], operand),))
    if operator.kind == "d/":
        return Tree("d", column, (operand,))
    if operator.kind == "θ":
        return Tree("call", column, (operand,), "theta")
    return Tree("apply", column, (operator, operand))


def _unknown_function(name: str) -> str:
    if name == "O":
        return "write O(…) as a term of its own, after a +"
    if name in ("C", "W"):
        known = "binomial(n, k)" if name == "C" else "LambertW(…)"
        return f"unknown function {name!r}; give it an equation, or write {known}"
    if len(name) < 3:
        return f"unknown function {name!r}; give it an equation, or write {name}*(…) for a product"
    message = str(unknown_word("function", name, [x for x in functions.NAMES if len(x) > len(name) - 3]))
    return message if "did you mean" in message else f"unknown function {name!r}; give it an equation"
