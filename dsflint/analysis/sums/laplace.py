"""∫ dt exp(−t/a) B(t) from 0 to ∞, along a ray that keeps clear of the singularities of B.

With t = a·u the ray is arg u = tilt. Turning it changes nothing until it crosses a singularity, so it is put
in the middle of the free wedge, where the quadrature converges fastest.
"""

import cmath
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from dsflint.numbers.balls import Ball, acb, arb, log2

#: A wedge reaches no further than this from the direction of a, so that exp(−u) still falls quickly.
WIDEST = 1.4
#: Angles under this are rounding errors.
NO_ANGLE = 1e-9
#: A singularity that is nearer than this to the ray costs digits, not time.
NARROWEST = 0.02
#: The step is halved at most so often, for poles that were not foreseen.
MOST_HALVINGS = 2


@dataclass(frozen=True)
class Singularity:
    t: Ball
    #: The uncertainty of its argument.
    blur: float = 0.0


@dataclass(frozen=True)
class Ray:
    tilt: float
    #: The angle to the nearest singularity that is known.
    room: float


def angle(t: Ball, a: Ball) -> float:
    """arg(t/a)."""
    z = acb(t) / a
    return cmath.phase(complex(z.mid() / abs(z).mid()))


def on_the_path(singularities: Sequence[Singularity], a: Ball) -> list[Singularity]:
    """The singularities in the direction of a. One on the real axis is never in the way of a complex a."""
    found = [s for s in singularities if abs(angle(s.t, a)) <= s.blur + NO_ANGLE]
    return [s for s in found if isinstance(a, arb) or abs(s.t.imag) > abs(s.t) * NO_ANGLE]


def rays(singularities: Sequence[Singularity], a: Ball) -> list[Ray]:
    """The ray above the path and that below it, or one ray if nothing can lie between them."""
    between = on_the_path(singularities, a)
    angles = [angle(s.t, a) for s in singularities if not any(s is x for x in between)]
    left, right = (min([WIDEST, *(side * x for x in angles if side * x > NO_ANGLE)]) for side in (1, -1))
    if not isinstance(a, arb):
        # The real axis may hold poles that are too faint to have been seen.
        to_axis = math.asin(min(1, abs(float(a.imag / abs(a)))))
        left, right = (left, min(right, to_axis)) if a.imag * a.real > 0 else (min(left, to_axis), right)
        if not between:
            return [Ray((left - right) / 2, (left + right) / 2)]
    both = [Ray(left / 2, left / 2), Ray(-right / 2, right / 2)]
    return both[::-1] if a.real < 0 else both


def integral(f: Callable[[Ball], Ball], a: Ball, ray: Ray, nearest: Ball, digits: int) -> tuple[Ball, Ball]:
    """The integral of exp(−t/a) f(t), and an estimate of its error. f is regular for |t| < `nearest`.

    This is the trapezoidal rule in s, where |u| ∝ exp(s − exp(−s)). Its error is about exp(−2π·room/step).
    """
    depth = math.log(10) * (digits + 3)
    unit = (abs(nearest / a) / 8).min(1).mid()
    direction = acb(0, ray.tilt).exp()

    def term(s: Ball) -> tuple[Ball, Ball]:
        fall = (-s).exp()
        r = unit * (s - fall).exp()
        u = r * direction
        return u * (1 + fall) * (-u).exp() * f(a * u), r

    def total(start: Ball, step: Ball) -> Ball:
        found, k = acb(0), 0
        while True:
            part, r = term(start + k * step)
            found, k = found + part, k + 1
            negligible = not log2(abs(part)) > log2(abs(found)) - depth / math.log(2)
            if r * math.cos(ray.tilt) > depth and negligible:
                return found * step

    start, step = arb(-math.log(depth + 10)), arb(2 * math.pi * max(NARROWEST, 0.85 * ray.room) / depth)
    value = total(start, step)
    for _ in range(1 + MOST_HALVINGS):
        between = total(start + step / 2, step)
        value, error, step = (value + between) / 2, abs(value.mid() - between.mid()), step / 2
        if not error * arb(10) ** digits > abs(value):
            break
    return a * value, abs(a) * error


def nodes(nearest: Ball, ray: Ray, digits: int, least: float, most: float) -> list[tuple[Ball, Ball]]:
    """The points u and weights of the same rule for ∫ du exp(−u) f(u), to be shared by many f.

    Each f is regular for |u| < `nearest`, and goes as u^`least` or less at 0, and u^`most` or less at ∞.
    """
    room = max(NARROWEST, 0.7 * ray.room)
    # At the edge of the strip exp(−u) falls more slowly, and the power has longer to grow.
    depth = math.log(10) * (digits + 3) - (most + 1) * math.log(math.cos(abs(ray.tilt) + room))
    step, unit = arb(2 * math.pi * room / depth), (nearest / 8).min(1).mid()
    s, direction, found = arb(-math.log((depth + 10) / min(1, least + 1))), acb(0, ray.tilt).exp(), []
    while True:
        fall = (-s).exp()
        u = unit * (s - fall).exp() * direction
        found.append((u, step * u * (1 + fall) * (-u).exp()))
        if u.real > 2 * (depth + most):
            return found
        s += step
