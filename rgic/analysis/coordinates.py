"""Replace the invariants that a search happened to return by ones that suit a boundary."""

import math
import random
from collections.abc import Hashable, Sequence
from fractions import Fraction

import numpy as np
from flint import fmpq, fmpq_mat

from rgic.analysis.boundary import Boundary
from rgic.analysis.expressions import power_product
from rgic.analysis.relations import whole
from rgic.analysis.samples import WORD, Batch, Batches, Sampler
from rgic.errors import RgicError
from rgic.flow.expand import exact_point
from rgic.flow.flow import Flow, Point
from rgic.flow.polynomials import Quotient, times
from rgic.flow.ratios import Ratios
from rgic.language import build, ir

Vector = list[Fraction]
_BYTES = 100_000  # of a product that is worth expanding
_TERMS = 200
_SHUFFLES = 40


class Expander:
    """Expands expressions on a boundary, where that is cheap."""

    def __init__(self, boundary: Boundary) -> None:
        flow = boundary.flow
        ring = exact_point(flow, range(len(flow.variables))).algebra
        assert isinstance(ring, Ratios)
        self._ring, ring.allowance = ring, _BYTES
        self._evaluator = boundary.point(ring, ring.generator).evaluator

    def quotient(self, node: ir.Expr) -> Quotient | None:
        try:
            with self._ring.allowing(20 * _BYTES):
                value = self._evaluator.scalar(node)
        except RgicError:  # too large, or not rational
            return None
        size = len(value.numerator) + len(value.denominator or ())
        return value.quotient() if size <= _TERMS else None

    def terms(self, node: ir.Expr) -> dict[Hashable, Fraction]:
        """Return the terms, which may have negative powers; anything else is a term of its own."""
        quotient = self.quotient(node)
        if quotient is None or len(quotient.denominator) > 1:
            return {id(node): Fraction(1)}
        ((below, scale),) = quotient.denominator.items()
        return {times(monomial, below, -1): c / scale for monomial, c in quotient.terms.items()}


def sparse_basis(
    vectors: Sequence[Vector], nodes: Sequence[ir.Expr], expander: Expander
) -> list[Vector]:
    """Return another basis of these combinations of the nodes, which expand to few terms."""
    basis: list[Vector] = []
    for best in _sparse_members(vectors, nodes, expander) if vectors else ():
        if len(basis) < len(vectors) and _matrix([*basis, best]).rank() > len(basis):
            basis.append(best)
    return basis


def shortened(
    vector: Vector, zeros: Sequence[Vector], nodes: Sequence[ir.Expr], expander: Expander
) -> Vector:
    """Return a multiple of a combination, with some of `zeros` added to make it short."""
    size = len(expander.terms(combination(vector, nodes)))
    if not zeros or size <= 2:
        return vector
    members = _sparse_members([vector, *zeros], nodes, expander)
    best = next(v for v in members if _matrix([*zeros, v]).rank() > len(zeros))
    return best if len(expander.terms(combination(best, nodes))) < size else vector


def _sparse_members(
    vectors: Sequence[Vector], nodes: Sequence[ir.Expr], expander: Expander
) -> list[Vector]:
    """Return the rows of echelon forms, for several orders of the terms, the shortest first."""
    forms = [expander.terms(node) for node in nodes]
    keys = list(dict.fromkeys(key for form in forms for key in form))
    expansion = _matrix([[form.get(key, Fraction(0)) for key in keys] for form in forms])
    expanded, given = (_matrix(vectors) * expansion).tolist(), _matrix(vectors).tolist()
    rng, order, sizes = random.Random(0), list(range(len(keys))), {}
    seen = set()
    for _ in range(_SHUFFLES):
        rows = [[row[j] for j in order] + own for row, own in zip(expanded, given, strict=True)]
        for row in fmpq_mat(rows).rref()[0].tolist():
            if (pairs := tuple((int(x.p), int(x.q)) for x in row[len(keys) :])) in seen:
                continue
            seen.add(pairs)
            vector = whole([Fraction(p, q) for p, q in pairs])
            sign = 1 if next(filter(None, vector)) > 0 else -1
            sizes[tuple(sign * x for x in vector)] = sum(x != 0 for x in row[: len(keys)])
        rng.shuffle(order)
    ranked = sorted(sizes, key=lambda v: (sizes[v], sum(map(bool, v)), [*map(abs, v[::-1])]))
    return list(map(list, ranked))


def combination(vector: Vector, nodes: Sequence[ir.Expr]) -> ir.Expr:
    pairs = zip(vector, nodes, strict=True)
    return build.add(build.multiply([build.number(c), node]) for c, node in pairs)


def regular(boundary: Boundary, nodes: Sequence[ir.Expr]) -> list[ir.Expr | None]:
    """Return invariants that have a value on the boundary, or None in the place of one.

    Where factors vanish there, products of the invariants take their place, so that each such
    factor is left in one invariant alone, and in its numerator.
    """
    scope = boundary.flow.scope
    on, anywhere = Sampler(boundary, 62, 1), Sampler(Boundary(boundary.flow, {}), 62, 1)
    bases: dict[int, ir.Expr] = {}  # by their value at a random point
    products: list[dict[int, int]] = []
    for node in nodes:
        products.append({})
        for base, n in power_product(node, scope):
            value = int(anywhere.values(base)[0])
            bases.setdefault(value, base)
            products[-1][value] = products[-1].get(value, 0) + n
    changed: set[int] = set()
    pivots: set[int] = set()
    for zero in (value for value, base in bases.items() if value_on(on, base) == 0):
        holders = [i for i, product in enumerate(products) if product.get(zero)]
        if not (candidates := [i for i in holders if i not in pivots]):
            continue
        pivots.add(p := min(candidates, key=lambda i: (abs(products[i][zero]), len(products[i]))))
        if products[p][zero] < 0:
            products[p] = {value: -n for value, n in products[p].items()}
            changed.add(p)
        for i in set(holders) - {p}:
            common = math.gcd(products[p][zero], products[i][zero])
            mine, theirs = products[p][zero] // common, products[i][zero] // common
            products[i] = {
                value: mine * products[i].get(value, 0) - theirs * products[p].get(value, 0)
                for value in products[i] | products[p]
            }
            changed.add(i)
    found = [
        build.monomial((bases[v], n) for v, n in products[i].items()) if i in changed else node
        for i, node in enumerate(nodes)
    ]
    return [None if value_on(on, node) is None else node for node in found]


def value_on(sampler: Sampler, node: ir.Expr) -> int | None:
    """Return the value at the first point, or None if there is none."""
    try:
        return int(sampler.values(node)[0])
    except RgicError:
        return None


def variables_in(flow: Flow, nodes: Sequence[ir.Expr]) -> list[list[int]]:
    """Return the variables on which each expression depends, once its terms have cancelled."""
    size = len(flow.variables)
    field = Batches(WORD, size + 1)
    start = [field.rng.randrange(1, field.prime) for _ in range(flow.unit)]

    def generator(g: int) -> Batch:  # variable g moves at point g alone
        values = np.full(size + 1, start[g])
        values[g : min(g + 1, size)] = field.rng.randrange(1, field.prime)
        return Batch(values, field.prime)

    evaluator = Point(flow, field, generator).evaluator
    found = (evaluator.scalar(node).values for node in nodes)
    return [np.flatnonzero(values != values[-1]).tolist() for values in found]


def _matrix(rows: Sequence[Vector]) -> fmpq_mat:
    return fmpq_mat([[fmpq(x.numerator, x.denominator) for x in row] for row in rows])
