"""Does a polynomial vanish wherever some others do?"""

import math
import random
from collections.abc import Sequence
from typing import Any

from flint import fmpz_mpoly_ctx, fmpz_mpoly_vec

from rgic.flow.ratios import Poly, Ratios

_BASIS_LIMITS = (60, 2000, 4000)  # polynomials, terms in each, bits in a coefficient


class Ideal:
    """Variables that a relation gives outright are substituted; a Groebner basis does the rest.

    Generators from `variables` on are coefficients: symbols, taken to be generic, and I.
    A basis that grows too large raises OverflowError.
    """

    def __init__(self, ring: Ratios, variables: int, relations: Sequence[Poly]) -> None:
        self._ring, self._linear, self._solved = ring, list[Poly](), list[tuple[int, Poly, Poly]]()
        self._fixed = {i for g, i in ring.position.items() if g >= variables}
        self._symbols = self._fixed - {ring.position[ring.unit]}
        self._rest: list[Poly] = []
        self._basis: Any = None
        self.sampled = False  # whether a yes rests on random values of the symbols
        rest = []
        for f in sorted(relations, key=lambda f: f.total_degree()):
            f = self._substituted(f)
            if f.total_degree() == 1 and ring.held(f)[0] < variables:
                self._linear.append(f)
            elif not f.is_zero():
                rest.append(f)
        while found := next(filter(None, map(self._solved_variable, rest)), None):
            self._solved.append(found)
            rest = [g for f in rest if not (g := self._substituted(f)).is_zero()]
        self.is_empty = any(map(self._is_coefficient, rest))
        self._rest = rest + [ring.unit_relation] * bool(rest and ring.unit_relation is not None)

    def reduce(self, f: Poly) -> Poly:
        """Return a multiple of f modulo the relations, which is zero if f is in their ideal."""
        f = self._substituted(f)
        if not self._rest or f.is_zero() or any((f % g).is_zero() for g in self._rest):
            return self._ring.zero.numerator if self._rest else f
        if self._basis is None:
            self._basis = _groebner([self._integral(g) for g in self._rest])
        remainder = self._integral(f).reduction_primitive_part(self._basis)
        return self._ring.context.from_dict({m[:-1]: c for m, c in remainder.terms()})

    def vanishes(self, f: Poly) -> bool:
        """Is a reduced, nonzero f in the radical? It is when 1 - t*f has no zero on the set."""
        if not self._rest:
            return False
        if len(self._rest) == 1:
            factors = [g for g, _ in self._rest[0].factor()[1] if not self._is_coefficient(g)]
            return all((f % g).is_zero() for g in factors)
        rng = random.SystemRandom()
        used = {i for g in (f, *self._rest) for i in self._symbols if g.degrees()[i] > 0}
        values = {i: rng.getrandbits(192) for i in used}
        *relations, f = (self._integral(g.subs(values)) for g in (*self._rest, f))
        basis = _groebner([*relations, 1 - f.context().gens()[-1] * f])
        found = any(g.is_constant() and not g.is_zero() for g in basis)
        self.sampled |= found and bool(values)
        return found

    def _is_coefficient(self, f: Poly) -> bool:
        return all(self._ring.position[g] in self._fixed for g in self._ring.held(f))

    def _substituted(self, f: Poly) -> Poly:
        for relation in self._linear:  # each leads with a variable that the later ones lack
            f %= relation
        for variable, slope, rest in self._solved:
            f = _substitute(self._ring, f, variable, slope, rest)
        return f

    def _solved_variable(self, f: Poly) -> tuple[int, Poly, Poly] | None:
        """Find a variable x such that f = a*x + b, with a free of variables: return x, a and b."""
        for i, degree in enumerate(f.degrees()):
            if degree == 1 and i not in self._fixed and self._is_coefficient(f.derivative(i)):
                return i, f.derivative(i), f.subs({i: 0})
        return None

    def _integral(self, f: Poly) -> Any:
        """Return a multiple of f with whole coefficients, in a ring with one more generator."""
        self._ring.afford(100 * len(f), 0)
        integers = fmpz_mpoly_ctx.get([*self._ring.context.names(), "t"], "degrevlex")
        scale = math.lcm(*(int(c.q) for c in f.coeffs()))
        return integers.from_dict({(*m, 0): (c * scale).p for m, c in f.terms()})


def _groebner(relations: list[Any]) -> Any:
    vector = fmpz_mpoly_vec(relations, relations[0].context())
    basis, finished = vector.buchberger_naive(limits=_BASIS_LIMITS)
    if not finished:
        raise OverflowError("these relations are too intricate to decide")
    return basis


def _substitute(ring: Ratios, f: Poly, variable: int, slope: Poly, rest: Poly) -> Poly:
    """Return f at x = -rest/slope, times the power of the slope that keeps it a polynomial."""
    degree, total = max(int(f.degrees()[variable]), 0), ring.zero
    ring.afford(degree * len(f), 0)
    for n in range(degree + 1):
        scale = ring.wrap(-rest) ** n * ring.wrap(slope) ** (degree - n)
        total += ring.wrap(f.subs({variable: 0})) * scale
        f = f.derivative(variable) / (n + 1)
    return total.numerator
