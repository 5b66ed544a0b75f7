"""Differential equations as a circuit: a list of sums, products and quotients of their unknowns.

The derivative is θ = d/du, with x = exp(u). An elementary function w = f(v) becomes one more unknown, with
the equation θw = f′(v) θv, so it follows its branch along any path.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Literal, NamedTuple, TypeAlias

from flint import fmpq

from dsflint.errors import InputError

#: A gate, how many times θ acts on it, and the power of the step h that it is multiplied by.
Part: TypeAlias = tuple[int, int, int]
_HALF = fmpq(1, 2)


class NotStepped(InputError):
    """Taylor steps cannot follow this solution, though its series may still be summed."""


class Gate(NamedTuple):
    kind: Literal["unknown", "constant", "power", "sum", "product", "quotient"]
    #: The number of an unknown or a constant, the exponent of x, or the two gates that are combined.
    of: tuple[int, ...] = ()
    parts: tuple[tuple[Part, fmpq], ...] = ()

    @property
    def inputs(self) -> list[tuple[int, int]]:
        """The gates that this reads, each with the order of its derivative."""
        if self.kind in ("product", "quotient"):
            return [(i, 0) for i in self.of]
        return [(i, m) for (i, m, _), _ in self.parts]


class Circuit:
    def __init__(self) -> None:
        self.gates: list[Gate] = []
        self._numbers: dict[Gate, int] = {}
        self.unknowns: list[Form] = []
        #: The forms that vanish, one for each unknown.
        self.equations: list[Form] = []
        #: The unknown that stands for each function or power of a gate.
        self.functions: dict[tuple[str | fmpq, int], Form] = {}

    def add(self, gate: Gate) -> "Form":
        if gate not in self._numbers:
            self._numbers[gate] = len(self.gates)
            self.gates.append(gate)
        return Form(self, {(self._numbers[gate], 0, 0): fmpq(1)})

    def unknown(self) -> "Form":
        self.unknowns.append(self.add(Gate("unknown", (len(self.unknowns),))))
        return self.unknowns[-1]

    def x(self, exponent: int = 1) -> "Form":
        return self.add(Gate("power", (exponent,)))


@dataclass(frozen=True, eq=False)
class Form:
    """A rational combination of gates and their derivatives. Arithmetic on it adds gates to its circuit."""

    circuit: Circuit
    parts: Mapping[Part, fmpq]

    def gate(self) -> int:
        """The number of a gate that has this value."""
        if len(self.parts) == 1:
            ((i, m, e), c), *_ = self.parts.items()
            if m == e == 0 and c == 1:
                return i
        return self.circuit.add(Gate("sum", parts=tuple(sorted(self.parts.items())))).gate()

    def _exponent(self) -> int | None:
        """The k, if this is a multiple of xᵏ."""
        gates = [self.circuit.gates[i] for i, _, _ in self.parts]
        return gates[0].of[0] if len(gates) == 1 and gates[0].kind == "power" else None

    def _lifted(self, x: "Form | fmpq | int") -> "Form":
        return x if isinstance(x, Form) else self.circuit.x(0) * x

    def __add__(self, other: "Form | fmpq | int") -> "Form":
        parts = dict(self.parts)
        for part, c in self._lifted(other).parts.items():
            parts[part] = parts.get(part, 0) + c
        return Form(self.circuit, {part: c for part, c in parts.items() if c})

    def __mul__(self, other: "Form | fmpq | int") -> "Form":
        if not isinstance(other, Form):
            return Form(self.circuit, {part: c * fmpq(other) for part, c in self.parts.items() if other})
        if not self.parts or not other.parts:
            return self * 0
        c, d, j, k = (
            self.parts[min(self.parts)],
            other.parts[min(other.parts)],
            self._exponent(),
            other._exponent(),
        )
        if j == 0 or k == 0:
            return other * c if j == 0 else self * d
        if j is not None and k is not None:
            return self.circuit.x(j + k) * (c * d)
        factors = sorted([(self * (1 / c)).gate(), (other * (1 / d)).gate()])
        return self.circuit.add(Gate("product", tuple(factors))) * (c * d)

    __radd__, __rmul__ = __add__, __mul__

    def __neg__(self) -> "Form":
        return self * -1

    def __sub__(self, other: "Form | fmpq | int") -> "Form":
        return self + -self._lifted(other)

    def __rsub__(self, other: fmpq | int) -> "Form":
        return -self + other

    def __truediv__(self, other: "Form | fmpq | int") -> "Form":
        other = self._lifted(other)
        if (k := other._exponent()) is not None:
            return self * self.circuit.x(-k) * (1 / other.parts[min(other.parts)])
        return self.circuit.add(Gate("quotient", (self.gate(), other.gate())))

    def __pow__(self, exponent: fmpq | int) -> "Form":
        r = fmpq(exponent)
        if r.q != 1:
            return self._through(r, lambda v, w: r * w / v)
        if r <= 1:
            return self if r == 1 else self._lifted(1) / self**-r if r else self._lifted(1)
        half = self ** (int(r.p) // 2)
        return half * half * self ** (int(r.p) % 2)

    def theta(self) -> "Form":
        total = self * 0
        for (i, m, e), c in self.parts.items():
            gate = self.circuit.gates[i]
            part = {(i, m, e): c * gate.of[0]} if gate.kind == "power" else {(i, m + 1, e - 1): c}
            total += Form(self.circuit, part)
        return total

    def derivative(self) -> "Form":
        return self.theta() * self.circuit.x(-1)

    def in_steps(self, n: int) -> "Form":
        """This times hⁿ, for the step h. It keeps a derivative near 1 in fixed point."""
        return Form(self.circuit, {(i, m, e + n): c for (i, m, e), c in self.parts.items()})

    def function(self, name: str) -> "Form":
        return self**_HALF if name == "sqrt" else self._through(name, _SLOPES[name])

    def _through(self, name: str | fmpq, slope: Callable[["Form", "Form"], "Form"]) -> "Form":
        circuit, key = self.circuit, (name, self.gate())
        if key not in circuit.functions:
            circuit.functions[key] = w = circuit.unknown()
            circuit.equations.append(w.theta() - slope(self, w) * self.theta())
        return circuit.functions[key]


#: f′(v), from v and w = f(v).
_SLOPES: dict[str, Callable[[Form, Form], Form]] = {
    "exp": lambda v, w: w,
    "log": lambda v, w: v**-1,
    "sin": lambda v, w: v.function("cos"),
    "cos": lambda v, w: -v.function("sin"),
    "tan": lambda v, w: 1 + w * w,
    "sinh": lambda v, w: v.function("cosh"),
    "cosh": lambda v, w: v.function("sinh"),
    "tanh": lambda v, w: 1 - w * w,
    "asin": lambda v, w: (1 - v * v) ** -_HALF,
    "atan": lambda v, w: (1 + v * v) ** -1,
    "asinh": lambda v, w: (1 + v * v) ** -_HALF,
    "atanh": lambda v, w: (1 - v * v) ** -1,
    "lambertw": lambda v, w: (v + w.function("exp")) ** -1,
}
