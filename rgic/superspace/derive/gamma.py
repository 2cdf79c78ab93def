"""Anomalous dimensions and gauge betas of a general N=1 theory, in the DRbar' scheme.

The formulas are those of Martin and Vaughn, hep-ph/9311340. Couplings are superfields in the
spurion t, so the soft terms are the coefficients of t and of t*conj(t) in the same expressions.
"""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from fractions import Fraction
from typing import TypeVar

from rgic.errors import LimitError
from rgic.indexed.polynomial import ONE, Polynomial, delta, single, total
from rgic.indexed.terms import Factor, Symbol
from rgic.superspace.derive.groups import Group
from rgic.superspace.derive.parameters import (
    Couplings,
    Matrix,
    Parameters,
    completed,
    derivatives,
)
from rgic.superspace.derive.theory import Field, Theory, Vertex

Key = TypeVar("Key")
SPURION = Symbol(-1, "t", square=0)
T = single(Factor(SPURION))
HALF = Fraction(1, 2)
MAX_PRODUCTS = 300_000


class Superfields:
    """The couplings of a theory, with their soft terms as higher components."""

    def __init__(self, theory: Theory, parameters: Parameters) -> None:
        self.theory = theory
        self.masses = completed({pair: single(m) for pair, m in parameters.masses.items()})
        self.squares = {}
        for group, coupling in parameters.gauge.items():
            soft = T * single(parameters.gauginos[group]) if parameters.gauginos else Polynomial()
            factor = ONE + soft + soft.conj() + 2 * soft * soft.conj()
            self.squares[group] = single(coupling) * single(coupling) * factor
        self.cubic, self.bilinear = (self._couplings(parameters, degree) for degree in (3, 2))

    def _couplings(self, parameters: Parameters, degree: int) -> Couplings:
        plain = derivatives(parameters.couplings, degree)
        return combine(
            (ONE, plain),
            (-1 * T, derivatives(parameters.soft, degree)),
            (HALF * T * T.conj(), act(self.masses, plain)),
        )

    def casimir(self, field: Field) -> Polynomial:
        """Return the sum of g^2 C(field) over the gauge factors."""
        return total(self.charge(group, field) * self.squares[group] for group in self.squares)

    def charge(self, group: Group, field: Field) -> Fraction:
        """Return the Casimir of a field under one gauge factor."""
        return group.casimir(field.charges[self.theory.groups.index(group)])

    def weighted_trace(self, group: Group, matrix: Matrix) -> Polynomial:
        """Return Tr(C X)/dim(G), over all components."""
        return total(
            self.theory.size(a) * self.charge(group, a) / group.dimension * block.trace()
            for (a, b), block in matrix.items()
            if a == b
        )

    def one_loop_coefficient(self, group: Group) -> Polynomial:
        identity = {(field, field): delta(field.generations) for field in self.theory.fields}
        return self.weighted_trace(group, identity) - 3 * group.adjoint_casimir * ONE

    def gauge_rates(self, group: Group, gamma1: Matrix) -> list[Polynomial]:
        """Return beta(g)/g at one and two loops."""
        square = self.squares[group]
        first = self.one_loop_coefficient(group) * square
        second = group.adjoint_casimir * first - self.weighted_trace(group, gamma1)
        return [first, 2 * square * second]

    def gamma1(self) -> Matrix:
        gauge = {(f, f): self.casimir(f) * delta(f.generations) for f in self.theory.fields}
        return combine((HALF * ONE, self._loop(self.cubic)), (-2 * ONE, gauge))

    def gamma2(self, gamma1: Matrix) -> Matrix:
        dressed = {pair: self.casimir(pair[0]) * block for pair, block in gamma1.items()}
        running = {g: self.one_loop_coefficient(g) * s * s for g, s in self.squares.items()}
        gauge = {
            (f, f): total(self.charge(g, f) * running[g] for g in running) * delta(f.generations)
            for f in self.theory.fields
        }
        inserted = self._loop(act(gamma1, self.cubic, [2]))
        return combine((-1 * ONE, inserted), (-2 * ONE, dressed), (2 * ONE, gauge))

    def tadpoles(self, gamma1: Matrix | None = None) -> dict[Field, Polynomial]:
        """Return the mixing of gauge singlets with an external line, through the bilinear terms.

        It is that of one loop, or with `gamma1` that of two loops.
        """
        upper = self.bilinear if gamma1 is None else act(gamma1, self.bilinear, [1])
        factor = HALF if gamma1 is None else -1
        return _collected(
            (
                vertex.fields[0],
                factor * vertex.norm * (y.conj() * upper[rest].at(1, 2)).summed(1, 2),
            )
            for vertex, y in self.cubic.items()
            if (rest := without_singlet(vertex)) in upper
        )

    def _loop(self, upper: Couplings) -> Matrix:
        """Return conj(Y^ipq) Z^jpq."""
        products = []
        for vertex, y in self.cubic.items():
            first = vertex.fields[0]
            lower = vertex.norm / self.theory.size(first) * y.conj().at(0, 2, 3)
            for field in self.theory.fields:
                if field.charges == first.charges and (z := upper.get(vertex.replaced(0, field))):
                    products.append(((first, field), lower, z.at(1, 2, 3)))
        return _contracted(products, 2, 3)


def act(matrix: Matrix, couplings: Couplings, slots: Iterable[int] = range(3)) -> Couplings:
    """Return X.T, the sum over the slots of X_p^i T^(..p..)."""
    products = [
        (vertex.replaced(slot, b), entry.renamed({slot: 3}), x.at(3, slot))
        for slot in slots
        for vertex, entry in couplings.items()
        for (a, b), x in matrix.items()
        if vertex.fields[slot : slot + 1] == (a,)
    ]
    return _contracted(products, 3)


def _contracted(
    products: Sequence[tuple[Key, Polynomial, Polynomial]], *summed: int
) -> dict[Key, Polynomial]:
    if sum(len(left.terms) * len(right.terms) for _, left, right in products) > MAX_PRODUCTS:
        hint = "make fields with equal charges the generations of one, or set soft = false"
        raise LimitError(
            f"a step of the derivation has more than {MAX_PRODUCTS:,} terms", None, hint
        )
    return _collected((key, (left * right).summed(*summed)) for key, left, right in products)


def without_singlet(vertex: Vertex) -> Vertex | None:
    """Return a vertex less its first field, if that is a gauge singlet."""
    if not vertex.fields[0].is_singlet:
        return None
    tensors = tuple(t._replace(odd=tuple(slot - 1 for slot in t.odd)) for t in vertex.tensors)
    return Vertex(vertex.fields[1:], tensors)


def combine(*parts: tuple[Polynomial, dict[Key, Polynomial]]) -> dict[Key, Polynomial]:
    """Return a sum of tables, each times a scalar."""
    return _collected((key, factor * x) for factor, table in parts for key, x in table.items())


def part(superfield: Polynomial, t: int, conj_t: int) -> Polynomial:
    """Return the coefficient of these powers of t and of conj(t)."""
    wanted = (Factor(SPURION),) * t + (Factor(SPURION, True),) * conj_t
    return Polynomial(
        (term[len(wanted) :], value)
        for term, value in superfield.terms.items()
        if tuple(factor for factor in term if factor.symbol == SPURION) == wanted
    )


def component(table: dict[Key, Polynomial], t: int, conj_t: int) -> dict[Key, Polynomial]:
    """Return the coefficient of these powers of the spurion in each entry."""
    return _collected((key, part(entry, t, conj_t)) for key, entry in table.items())


def _collected(entries: Iterable[tuple[Key, Polynomial]]) -> dict[Key, Polynomial]:
    parts = defaultdict(list)
    for key, entry in entries:
        parts[key].append(entry)
    return {key: entry for key in parts if (entry := total(parts[key]))}
