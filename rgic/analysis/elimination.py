"""Eliminate what a boundary leaves free: the relations that remain among the invariants."""

from collections.abc import Iterable, Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from rgic.analysis.boundary import Boundary
from rgic.analysis.coordinates import Expander, Vector, combination, shortened, sparse_basis
from rgic.analysis.logarithmic import Logarithmic, candidates, logarithmic_relations
from rgic.analysis.relations import (
    Image,
    Interpolation,
    Modular,
    leading_first,
    lift,
    polynomial_expression,
)
from rgic.analysis.samples import dependencies
from rgic.analysis.vanishing import Method, prove_vanishing
from rgic.language import build, ir

_TOGETHER, _ALONE = 8_000_000, 30_000_000  # effort for all functions, and for the circuits
_MODEST_POWER = 8


class Relation(NamedTuple):
    expression: ir.Expr
    proof: Method
    measure: ir.Expr  # vanishes with it, and is fit for numerical use
    linear: bool = False


def linear_relations(
    image: Image, nodes: Sequence[ir.Expr]
) -> tuple[list[Relation], list[ir.Expr]]:
    """Return the linear relations, and coordinates on what they leave of the invariants.

    Relations expand to few terms in the parameters, and coordinates to few on the boundary, which
    brings out the structure that the nonlinear relations have.
    """
    boundary = image.boundary
    involved = sorted(set().union(*image.circuits(nodes).values()))
    linked = [nodes[i] for i in involved]
    vectors, spent = [], set()
    for found in Interpolation(image, linked, _TOGETHER).next_degree() if linked else ():
        exact = lift(boundary, linked, list(found))
        if exact and not any(imaginary for _, imaginary in exact.values()):
            vector = [Fraction(0)] * (len(nodes) + 1)
            for monomial, (real, _) in exact.items():
                vector[involved[monomial.index(1)] if any(monomial) else -1] = real
            vectors.append(vector)
            spent.add(involved[list(found)[-1].index(1)])
    nodes, anywhere = [*nodes, build.ONE], Expander(Boundary(boundary.flow, {}))
    relations = []
    for vector in sparse_basis(vectors, nodes, anywhere):
        if proof := prove_vanishing(boundary, rule := combination(vector, nodes)):
            relations.append(Relation(rule, proof, rule, linear=True))
    kept = [i for i in range(len(nodes)) if i not in spent]
    units: list[Vector] = [[Fraction(i == j) for j in range(len(nodes))] for i in kept]
    basis = [v for v in sparse_basis(units, nodes, Expander(boundary)) if any(v[:-1])]
    return relations, [combination(shortened(v, vectors, nodes, anywhere), nodes) for v in basis]


def nonlinear_relations(image: Image, nodes: Sequence[ir.Expr]) -> list[Relation]:
    """Return independent relations of low degree; all of them, unless the effort runs out."""
    relations = []
    circuits = list(image.circuits(nodes).values())
    for group in connected(circuits):
        own = [circuit for circuit in circuits if circuit <= group]
        search = _Search(image, nodes, len(own))
        search.logarithmic(sorted(group))
        search.polynomial(sorted(group), _TOGETHER if own[1:] else _ALONE)
        for circuit in sorted(own, key=len) if own[1:] else ():
            search.polynomial(sorted(circuit), _ALONE // len(own), at_most=1)
        relations += search.found
    return relations


def connected(sets: Iterable[set[int]]) -> list[set[int]]:
    """Merge the sets that overlap."""
    groups: list[set[int]] = []
    for members in sets:
        apart = [group for group in groups if not group & members]
        groups = [*apart, members.union(*(group for group in groups if group & members))]
    return sorted(groups, key=lambda group: (len(group), min(group)))


class _Search:
    """Gathers relations whose gradients, at a point of the boundary, are independent."""

    def __init__(self, image: Image, nodes: Sequence[ir.Expr], wanted: int) -> None:
        self.image, self.nodes, self.wanted = image, nodes, wanted
        self.found: list[Relation] = []
        self._normals: list[list[int]] = []  # x d/dx of each, for each function x

    def polynomial(self, chosen: list[int], effort: int, at_most: int = 10**6) -> None:
        nodes, boundary = [self.nodes[i] for i in chosen], self.image.boundary
        if len(self.found) == self.wanted:
            return
        search = Interpolation(self.image, nodes, effort)
        while not search.exhausted:
            for modular in search.next_degree():
                normal = self._normal(chosen, self._scaled_gradient(search, modular))
                if normal and (exact := lift(boundary, nodes, list(modular))):
                    rule = polynomial_expression(leading_first(exact), nodes)
                    self._keep(normal, rule, rule)
                at_most -= 1
                if len(self.found) == self.wanted or not at_most:
                    return

    def logarithmic(self, chosen: list[int]) -> None:
        nodes = [self.nodes[i] for i in chosen]
        for relation in logarithmic_relations(self.image.boundary, nodes):
            normal = self._normal(chosen, self._scaled_slope(nodes, relation))
            for left, right in candidates(self.image.boundary, nodes, relation) if normal else ():
                measure = rule = build.add([left, build.negative(right)])
                if not any(relation.plain) and max(map(abs, relation.logs)) > _MODEST_POWER:
                    measure = build.call("log", build.divide(left, right))
                if self._keep(normal, rule, measure):
                    break

    def _keep(self, normal: list[int], rule: ir.Expr, measure: ir.Expr) -> bool:
        if proof := prove_vanishing(self.image.boundary, rule):
            self.found.append(Relation(rule, proof, measure))
            self._normals.append(normal)
        return bool(proof)

    def _normal(self, chosen: list[int], entries: list[int]) -> list[int]:
        """Return a gradient in all the functions, or nothing if those found so far span it."""
        given = dict(zip(chosen, entries, strict=True))
        normal = [given.get(i, 0) % self.image.prime for i in range(len(self.nodes))]
        spanned = dependencies(np.array([*self._normals, normal]).T, self.image.prime)
        return [] if spanned else normal

    def _scaled_gradient(self, search: Interpolation, relation: Modular) -> list[int]:
        terms = {m: c * int(search.column(m, 0)[0]) for m, c in relation.items()}
        return [sum(m[i] * term for m, term in terms.items()) for i in range(len(search.nodes))]

    def _scaled_slope(self, nodes: Sequence[ir.Expr], relation: Logarithmic) -> list[int]:
        values = (int(self.image.samples.values(node)[0]) for node in nodes)
        return [int(a * x + b) for x, a, b in zip(values, *relation, strict=True)]
