"""For the confirmation: the total of many short series f(y), each taken at some power y = x^step."""

from dsflint.solver.truncated import Modular, Truncated


class Spread:
    """Their sum modulo a prime, or their product, which is held as the sum of their θf/f."""

    def __init__(self, ring: Modular, is_product: bool) -> None:
        self.ring, self.is_product, self.terms = ring, is_product, [0] * ring.cap
        self.last: Truncated | None = None
        self.known: list[int] = []

    def takes(self, f: Truncated, step: int) -> bool:
        """Whether f is a power series that is known far enough. A factor must start with 1."""
        is_fit = f.low == 0 and f.body[0] == 1 if self.is_product else f.low >= 0
        return bool(is_fit) and f.end * step >= self.ring.cap

    def add(self, f: Truncated, step: int, weight: int) -> bool:
        """Take in weight·f(x^step), or that power of it, and say whether an order below the cap changes."""
        if f is not self.last:  # neighbouring terms often are the same series in y
            body = f.body
            if self.is_product:
                body = body.derivative().left_shift(1).mul_low(body.inverse_series_trunc(f.end), f.end)
            self.last, self.known = f, list(map(int, body.coeffs()))
        orders, weight = range(f.low * step, self.ring.cap, step), weight * (step if self.is_product else 1)
        for order, c in zip(orders, self.known, strict=False):
            self.terms[order] += c * weight
        return bool(weight) and any(self.known[: len(orders)])

    def total(self) -> Truncated:
        ring = self.ring
        found = Truncated.of(ring, 0, ring.polynomial([c % ring.p for c in self.terms]), ring.cap)
        if not self.is_product:
            return found
        return (found * ring.series([1], -1)).integral().exp() if found else found + 1
