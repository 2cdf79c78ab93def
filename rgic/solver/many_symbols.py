"""Solve for one candidate over the rational functions of the symbols themselves.

Interpolation needs as many samples as a dense polynomial has terms, which with a dozen charges is
too many. The system on a candidate's support is small and sparse, so it is eliminated exactly.
"""

import math
from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import cache, partial
from typing import Any

from flint import fmpq, fmpq_mat

from rgic.errors import LimitError
from rgic.flow.flow import Point, UnknownBeta
from rgic.flow.polynomials import Monomial, Polynomial
from rgic.flow.preservation import moving
from rgic.flow.ratios import Ratio, Ratios
from rgic.language.algebra import Dual
from rgic.solver.atoms import Atoms
from rgic.solver.context import Context
from rgic.solver.reconstruct import primitive
from rgic.solver.terms import Candidate, Term

Row = dict[int, Ratio]  # by term
_BYTES = 500 << 20  # of all the steps for one candidate: about a second


def solve_symbolically(
    context: Context, candidate: Candidate, loops: int
) -> tuple[dict[Term, Polynomial], list[Polynomial]] | None:
    """Return what `reconstruct` would, or None if that takes too long."""
    ring, terms = context.symbol_ring, list(candidate.residues)
    try:
        with ring.allowing(_BYTES):
            kernel = _kernel(ring, _equations(context, terms, loops), len(terms))
            if kernel is None:
                return None
            vector = _cleared(ring, kernel)
    except (ArithmeticError, LimitError, UnknownBeta):
        return None
    exact = primitive({term: ring.polynomial(x) for term, x in zip(terms, vector, strict=True)})
    scale, p = context.field.value(exact[terms[-1]]), context.prime
    if any((context.field.value(exact[t]) - c * scale) % p for t, c in candidate.residues.items()):
        return None  # the points were special
    return exact, [ring.polynomial(factor) for factor, _ in vector[-1].factor()[1]]


def _equations(context: Context, terms: Sequence[Term], loops: int) -> list[Row]:
    """Take the equations at random points until some add none, and return a sparse basis."""
    ring = context.symbol_ring
    rows: list[dict[tuple[int, Monomial], Fraction]] = []
    for start in range(0, 4 * len(terms), len(terms)):
        known = len(rows)
        for point in map(context.symbolic_point, range(start, start + len(terms))):
            for rates in _rates(context.atoms, point, terms, loops):
                polynomials = enumerate(map(ring.polynomial, _cleared(ring, rates)))
                rows.append({(j, m): c for j, own in polynomials for m, c in own.items()})
        rows = _reduced(rows)
        if len(rows) < known + len(terms):
            break
    found = []
    for row in rows:
        entries: dict[int, Polynomial] = {}
        for (j, monomial), c in row.items():
            entries.setdefault(j, {})[monomial] = c
        found.append({j: ring.of(entry) for j, entry in entries.items()})
    return found


def _rates(atoms: Atoms, point: Point, terms: Sequence[Term], loops: int) -> Iterator[list[Ratio]]:
    """Yield, for each power of k, what each term adds to the derivative."""
    tangents = [moving(point, partial(point.beta, order=order)) for order in range(1, loops + 1)]

    def product(tangent: Point, monomial: Monomial, start: Dual) -> Dual:
        return math.prod((value(tangent, atom) ** n for atom, n in monomial), start=start)

    @cache
    def value(tangent: Point, atom: int) -> Dual:
        if (own := atoms[atom].terms) is None:
            return tangent.evaluator.scalar(atoms.spelled_out(atom))
        return tangent.algebra.total(
            [product(tangent, m, tangent.polynomial(c)) for m, c in own.items()]
        )

    def rate(term: Term, order: int) -> Ratio:
        if order < term.order:
            return point.algebra.zero
        tangent = tangents[order - term.order]
        x = product(tangent, term.monomial, tangent.algebra.number(Fraction(1)))
        return point.algebra.zero if x.rate is None else x.rate / x.value if term.log else x.rate

    return ([rate(term, order) for term in terms] for order in range(loops))


def _reduced(rows: list[dict[Any, Fraction]]) -> list[dict[Any, Fraction]]:
    """Return the reduced echelon form over the rationals."""
    keys = sorted({key for row in rows for key in row})
    numbers = [row.get(key, Fraction(0)) for row in rows for key in keys]
    matrix = fmpq_mat(len(rows), len(keys), [fmpq(c.numerator, c.denominator) for c in numbers])
    echelon, rank = matrix.rref()
    return [
        {key: Fraction(int(c.p), int(c.q)) for key, c in zip(keys, row, strict=True) if c}
        for row in echelon.tolist()[:rank]
    ]


def _kernel(ring: Ratios, rows: list[Row], size: int) -> list[Ratio] | None:
    """Eliminate with the shortest pivots until one unknown is left, and substitute back."""
    steps: list[tuple[int, Row]] = []
    while len(steps) < size - 1:
        choices = [
            (_length(x) * sum(map(_length, row.values())), i, j)
            for i, row in enumerate(rows)
            for j, x in row.items()
        ]
        if not choices:
            return None
        _, i, j = min(choices)
        pivot = rows[i].pop(j)
        solved = {k: -x / pivot for k, x in rows.pop(i).items()}
        steps.append((j, solved))
        for row in (row for row in rows if j in row):
            scale = row.pop(j)
            for k, x in solved.items():
                row[k] = row[k] + scale * x if k in row else scale * x
                if not row[k]:
                    del row[k]
    values = dict.fromkeys(range(size), ring.number(1))
    for j, solved in reversed(steps):
        values[j] = sum((x * values[k] for k, x in solved.items()), ring.zero)
    return list(values.values()) if all(values.values()) else None


def _length(x: Ratio) -> int:
    return len(x.numerator) + (0 if x.denominator is None else len(x.denominator))


def _cleared(ring: Ratios, vector: list[Ratio]) -> list[Any]:
    """Multiply by the least common denominator."""
    common = ring.common_multiple(x.denominator for x in vector if x.denominator is not None)
    return [(x * ring.wrap(common)).numerator for x in vector]
