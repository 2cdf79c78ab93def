"""Candidate invariants: combinations of terms, with coefficients modulo a prime."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from rgic.flow.polynomials import Monomial, Polynomial
from rgic.kernels.base import Ints
from rgic.solver.samples import SPARE_POINTS, Sample, Table


class Term(NamedTuple):
    """k^order times a monomial in atoms, or times the logarithm of one atom."""

    order: int
    monomial: Monomial
    log: bool = False


def log_term(atom: int, order: int = 0) -> Term:
    return Term(order, ((atom, 1),), True)


@dataclass(eq=False)
class Candidate:
    """A solution modulo the first prime: the only one on its support, unless it is `exact`."""

    residues: dict[Term, int]
    exact: dict[Term, Polynomial] | None = None  # the coefficients, as polynomials in the symbols
    excluded: tuple[Polynomial, ...] = ()  # the denominators that were cleared from them

    def leading(self) -> dict[Term, int]:
        return {term: c for term, c in self.residues.items() if term.order == 0}


def candidates_of(terms: Sequence[Term], vectors: Ints) -> list[Candidate]:
    """Return the vectors that have a leading order."""
    found = [
        Candidate({terms[j]: int(vector[j]) for j in vector.nonzero()[0].tolist()})
        for vector in vectors
    ]
    return [candidate for candidate in found if any(t.order == 0 for t in candidate.residues)]


def term_rates(table: Table, terms: Sequence[Term], points: int | None = None) -> Ints:
    """Return the terms' rates along the table's direction, by term and point."""
    is_log = np.array([term.log for term in terms], bool)
    rates = np.empty((len(terms), points or table.size), np.int64)
    rates[~is_log] = table.monomials([t.monomial for t in terms if not t.log], points)[1]
    rates[is_log] = table.log_rates([t.monomial[0][0] for t in terms if t.log], points)
    return rates


def points_for(terms: Sequence[Term]) -> int:
    return len(terms) + SPARE_POINTS


def equations(sample: Sample, terms: Sequence[Term], loops: int, points: int = 0) -> Ints:
    """Return the matrix whose kernel is invariant through that many loops; a row is a point."""
    points, orders = points or points_for(terms), np.array([term.order for term in terms], int)
    matrix = np.zeros((loops, points, len(terms)), np.int64)
    for beta in range(1, loops + 1):
        within = np.flatnonzero(orders + beta <= loops)
        rates = term_rates(sample.along(beta), [terms[j] for j in within.tolist()], points)
        matrix[orders[within] + beta - 1, :, within] = rates
    return matrix.reshape(loops * points, len(terms))
