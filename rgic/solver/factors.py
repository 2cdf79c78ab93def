"""The factors found so far, and which new ones are worth keeping."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from rgic.flow.polynomials import Monomial
from rgic.kernels.base import Ints
from rgic.kernels.dense import vector_inverse
from rgic.solver.cofactors import Cofactors, cofactor_space
from rgic.solver.context import Context
from rgic.solver.field import Field
from rgic.solver.linear import Span, entrywise, nullspace, pivots, product
from rgic.solver.samples import SPARE_POINTS, Sample, Table
from rgic.solver.terms import Candidate

Residues = dict[Monomial, int]  # a polynomial in atoms, modulo a prime


class Factors:
    """Atoms f with D f = K f for a polynomial K, starting from the variables that are such."""

    def __init__(self, context: Context, known: list[Candidate]) -> None:
        """A factor that only repeats the `known` invariants will not count as new."""
        self.context = context
        self.atoms: list[int] = []
        self.basis_independent: dict[int, bool] = {}
        self.spaces: list[list[Monomial]] = []  # where cofactors are looked for, before components
        self._known = known
        self._counted = 0  # how many of the atoms the spans hold
        self.add([v for v, signs in context.signs.items() if signs == 2])

    def add(self, atoms: Sequence[int]) -> None:
        gradients = self.context.gradients
        flags = gradients.basis_independent(gradients.of_logs(atoms))
        self.atoms += atoms
        self.basis_independent |= dict(zip(atoms, flags, strict=True))

    @cached_property
    def component_space(self) -> Cofactors:
        return cofactor_space(self.context.flow)

    def is_new(self, terms: Residues, alone: bool = False) -> bool:
        """Does this factor add a cofactor or an invariant?

        One that is `alone` with its cofactor need only not be a product of known factors.
        """
        gradient, basis_independent = self._gradient(terms)
        products, useful = self._spans()[basis_independent]
        if products.holds(log_rate(self._sample.along(0), terms)):
            return False
        cofactor = log_rate(self._sample.along(1), terms)
        if not cofactor.any():  # an invariant
            alone = False
        return alone or not useful.holds(np.concatenate([cofactor, gradient]))

    def pass_over(self, polynomials: Sequence[Residues]) -> None:
        """From now on, count products of these and of the known factors as not new."""
        for terms in polynomials:
            for flag in {False, self._gradient(terms)[1]}:
                self._spans()[flag][0].add(log_rate(self._sample.along(0), terms)[None])

    def _gradient(self, terms: Residues) -> tuple[Ints, bool]:
        """Return the gradient of a polynomial's logarithm, and whether it is basis-independent."""
        gradients = self.context.gradients
        gradient = log_rate(gradients.table, terms)[: gradients.size]
        return gradient, gradients.basis_independent(gradient[None])[0]

    def cofactor(self, atom: int, space: Sequence[Monomial], field: Field) -> Residues | None:
        """Return D f/f as a sum of these monomials, or None if it is not one."""
        points, p = len(space) + 1 + SPARE_POINTS, field.prime
        table = self.context.samples.get(field, points).along(1)
        rows = np.vstack([table.monomials(space, points)[0], table.log_rates([atom], points)])
        kernel = nullspace(rows.T, p)
        if not len(kernel) or not kernel[-1, -1]:
            return None
        return {m: p - int(c) for m, c in zip(space, kernel[-1], strict=False) if c}

    def cofactors(self) -> dict[int, Residues | None]:
        """Return the cofactors in components, with None for a variable's, which is in its beta."""
        context = self.context
        found: dict[int, Residues | None] = {}
        for atom in self.independent_logs():
            if atom < len(context.flow.variables):
                found[atom] = None
            elif own := self.cofactor(atom, self.component_space.monomials, context.field):
                found[atom] = own
        return found

    def independent_logs(self, basis_independent: bool = False) -> list[int]:
        """Return factors whose logarithms are independent: basis-independent, short ones first."""
        context, flags = self.context, self.basis_independent
        atoms = [atom for atom in self.atoms if flags[atom] or not basis_independent]
        atoms.sort(key=lambda atom: (not flags[atom], context.atoms[atom].size))
        table = context.samples.get(context.field, len(atoms) + SPARE_POINTS).along(0)
        return [atoms[j] for j in pivots(table.log_rates(atoms).T, context.prime)]

    def space_of(self, atom: int) -> list[Monomial] | None:
        """Return the monomials of an atom's cofactor, in traces if possible; None for no factor."""
        for space in (*self.spaces, self.component_space.monomials):
            if (found := self.cofactor(atom, space, self.context.field)) is not None:
                return list(found)
        return None

    @cached_property
    def _sample(self) -> Sample:
        return self.context.samples.get(self.context.field, 2 * len(self.atoms) + 100)

    @cached_property
    def _kept_spans(self) -> dict[bool, tuple[Span, Span]]:
        context, size = self.context, self._sample.along(1).size
        p, n = context.prime, context.gradients.size
        spans = {flag: (Span(size, p), Span(size + n, p)) for flag in (False, True)}
        conjugates = context.flow.unit not in context.symbols
        known = context.gradients.of(self._known)[:, : 1 + conjugates].reshape(-1, n)
        invariant = np.array(context.gradients.basis_independent(known), bool)
        for rows, (_, useful) in zip((known, known[invariant]), spans.values(), strict=True):
            rows = rows[pivots(rows.T, p)]
            useful.add(np.hstack([np.zeros((len(rows), size), np.int64), rows]))
        return spans

    def _spans(self) -> dict[bool, tuple[Span, Span]]:
        """For all factors, and for the basis-independent ones: the spans of two kinds of vector.

        Rates of log f along a random direction are dependent when the factors are, as a product.
        Cofactors joined with gradients are dependent when f adds no cofactor and no invariant.
        """
        spans, fresh = self._kept_spans, self.atoms[self._counted :]
        self._counted = len(self.atoms)
        for only_invariant, (products, useful) in spans.items() if fresh else ():
            atoms = [a for a in fresh if self.basis_independent[a] or not only_invariant]
            products.add(self._sample.along(0).log_rates(atoms))
            cofactors = self._sample.along(1).log_rates(atoms)
            useful.add(np.hstack([cofactors, self.context.gradients.of_logs(atoms)]))
        return spans


def log_rate(table: Table, terms: Residues) -> Ints:
    """Return the rate of the logarithm of a polynomial, at the table's points."""
    coefficients, p = np.array([list(terms.values())], np.int64), table.prime
    value, rate = (product(coefficients, part, p)[0] for part in table.monomials(list(terms)))
    return entrywise(rate, vector_inverse(value, p), p)
