"""Does running keep a set of polynomials at zero, once they all are?"""

import math
from collections.abc import Sequence

from flint import fmpz_mpoly_ctx, fmpz_mpoly_vec

from rgic.errors import LimitError, RgicError
from rgic.flow.expand import exact_point, ring_variables
from rgic.flow.flow import Flow, Point, UnknownBeta
from rgic.flow.polynomials import expression_of
from rgic.flow.ratios import Poly, Ratios
from rgic.language import ir
from rgic.language.printer import print_expression
from rgic.proof.invariance import Proof

_BASIS_LIMITS = (200, 5000, 4000)  # polynomials, terms in each, bits in a coefficient
_ROUNDS = 8
_HIGHEST_POWER = 6


def prove_stable(flow: Flow, relations: Sequence[ir.Expr], loops: int) -> tuple[Proof, str]:
    """Decide whether each order's beta is tangent to the relations' common zeros.

    Also returns a term that leaves the set, if one does. A relation may be a matrix, and its
    conjugate vanishes with it. The derivative of each relation must lie in their ideal. One
    that only has a power in the ideal vanishes on the same set, so it joins the relations.
    """
    orders = range(1, loops + 1)
    parameters = flow.scope.parameters_in(*relations)
    point = exact_point(flow, ring_variables(flow, parameters, orders))
    pending = [f for node in relations for f in _polynomials(point, node)]
    known: list[Poly] = []
    for _ in range(_ROUNDS):
        known += pending
        ideal, fresh, pending = _Ideal(point, known, relations[0]), pending, []
        for order in orders:
            try:
                rates = [ideal.reduce(_derivative(point, f, order)) for f in fresh]
            except UnknownBeta as unknown:
                return Proof("exact", order, str(unknown)), ""
            for rate in rates:
                if not rate.is_zero() and not ideal.holds_a_power_of(rate):
                    return Proof("exact", order), _first_terms(point, rate)
            pending += [rate for rate in rates if not rate.is_zero()]
        if not pending:
            return Proof("exact"), ""
    raise LimitError("these relations are too degenerate to decide", relations[0].span)


class _Ideal:
    """Variables that a relation gives outright are substituted; a Groebner basis does the rest."""

    def __init__(self, point: Point, relations: list[Poly], origin: ir.Expr) -> None:
        ring = _ring(point)
        self._context, self._solved, rest = ring.context, list[Poly](), list(relations)
        self._names = ring.context.names()
        self._coefficients = [ring.position[g] for g in point.flow.symbols.values()]
        fixed = {*self._coefficients, ring.position[ring.unit]}
        while found := next(filter(None, (_solved_variable(f, fixed) for f in rest)), None):
            self._solved.append(found)
            rest = [g for f in rest if not (g := _substitute(f, *found)).is_zero()]
        if ring.unit_relation is not None:
            rest.append(ring.unit_relation)
        self._integers = fmpz_mpoly_ctx.get(self._names, "degrevlex")
        self._basis = None
        if rest:
            vector = fmpz_mpoly_vec([self._integral(f) for f in rest], self._integers)
            self._basis, finished = vector.buchberger_naive(limits=_BASIS_LIMITS)
            if not finished:
                raise LimitError("these relations are too intricate to decide", origin.span)

    def reduce(self, f: Poly) -> Poly:
        for found in self._solved:
            f = _substitute(f, *found)
        if self._basis is None or f.is_zero():
            return f
        remainder = self._integral(f).reduction_primitive_part(self._basis)
        return self._context.from_dict(remainder.to_dict())

    def holds_a_power_of(self, f: Poly) -> bool:
        """Is some power of f in the ideal? Only small polynomials are tried."""
        power = f
        for _ in range(_HIGHEST_POWER if self._basis is not None else 0):
            if len(power) * len(f) > 100_000 or (power := self.reduce(power * f)).is_zero():
                break
        return bool(power.is_zero())

    def _integral(self, f: Poly) -> Poly:
        scale = math.lcm(*(int(c.q) for c in f.coeffs()))
        return self._integers.from_dict({m: (c * scale).p for m, c in f.terms()})


def _ring(point: Point) -> Ratios:
    assert isinstance(point.algebra, Ratios)
    return point.algebra


def _polynomials(point: Point, node: ir.Expr) -> list[Poly]:
    """Return the entries of a relation and of its conjugate, without repeated factors."""
    ring, found = _ring(point), list[Poly]()
    running = [ring.position[g] for g in ring.generators if g < len(point.flow.variables)]
    for value in (x for bar in (False, True) for x in point.evaluator.value(node, bar).entries):
        if value.denominator is not None and _holds(value.denominator, running):
            raise RgicError("a relation must be a polynomial", node.span, "clear its denominator")
        if value:
            factors = [f for f, _ in value.numerator.factor_squarefree()[1] if _holds(f, running)]
            if not factors:
                raise RgicError("this relation is a constant, so it never holds", node.span)
            if (product := math.prod(factors)) not in found:
                found.append(product)
    return found


def _holds(f: Poly, positions: list[int]) -> bool:
    degrees = f.degrees()
    return any(degrees[i] > 0 for i in positions)


def _derivative(point: Point, f: Poly, order: int) -> Poly:
    ring = _ring(point)
    terms = [
        ring.wrap(f.derivative(i)) * point.beta(g, order)
        for i, (g, degree) in enumerate(zip(ring.generators, f.degrees(), strict=True))
        if degree > 0 and g < len(point.flow.variables)
    ]
    return ring.total(terms).numerator


def _solved_variable(f: Poly, fixed: set[int]) -> tuple[int, Poly, Poly] | None:
    """Find a variable x such that f = a*x + b, with a free of variables: return x, a and b."""
    for i, degree in enumerate(f.degrees()):
        if degree == 1 and i not in fixed:
            slope = f.derivative(i)
            if all(d <= 0 or j in fixed for j, d in enumerate(slope.degrees())):
                return i, slope, f.subs({i: 0})
    return None


def _substitute(f: Poly, variable: int, slope: Poly, rest: Poly) -> Poly:
    """Return f at x = -rest/slope, times the power of the slope that keeps it a polynomial."""
    degree, result = max(int(f.degrees()[variable]), 0), f.context().constant(0)
    for n in range(degree + 1):
        result += f.subs({variable: 0}) * (-rest) ** n * slope ** (degree - n)
        f = f.derivative(variable) / (n + 1)
    return result


def _first_terms(point: Point, f: Poly) -> str:
    terms = list(_ring(point).polynomial(f).items())
    text = print_expression(expression_of(dict(terms[:4]), point.flow.generators))
    return text + " + ..." * (len(terms) > 4)
