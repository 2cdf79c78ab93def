"""Find the factors in one bucket of monomials, in any atoms, modulo a prime."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from rgic.flow.polynomials import Monomial, degree
from rgic.kernels.base import Ints
from rgic.solver.factors import Factors, Residues
from rgic.solver.field import Field
from rgic.solver.linear import difference, entrywise, modulo, nullspace, pivots, product
from rgic.solver.pencil import Pencil, Space
from rgic.solver.samples import SPARE_POINTS
from rgic.solver.trajectories import Trajectories

MAX_COLUMNS = 4000  # of the first dense system of a bucket: monomials times cofactor monomials

_WORK = 1e9


@dataclass
class FactorSearch:
    """The search of one method, with the monomials that its cofactors may hold."""

    factors: Factors
    cofactors: list[Monomial]  # from the largest
    method: str
    buckets: int = 1  # how many share the work along trajectories

    def columns(self, monomials: int, frozen: frozenset[int] = frozenset()) -> int:
        """Return the width of the first dense system, for that many monomials."""
        return monomials * (len(self._distinct(frozen)) + 1)

    def run(
        self,
        monomials: list[Monomial],
        frozen: frozenset[int] = frozenset(),
        rows: int | None = None,
    ) -> list[list[Residues]]:
        """Return the bucket's solutions, as a basis for each cofactor.

        If the monomials hold none of the `frozen` variables, fixing those merges many cofactor
        monomials, and so makes the first step cheap. `rows` bounds the rank of all its columns.
        """
        field = self.factors.context.field
        monomials = sorted(monomials, key=self.factors.context.atoms.sort_key)
        found, complete = self.solve(field, monomials, frozen, rows)
        if not complete:
            self.factors.context.fall_short(self.method)
        return found

    def solve(
        self, field: Field, monomials: list[Monomial], frozen: frozenset[int], rows: int | None
    ) -> tuple[list[list[Residues]], bool]:
        """As `run`, for sorted monomials and any prime; also tells whether none can be missing."""
        context, basis = self.factors.context, None
        if frozen:
            pencil, space = self._pencil(field, monomials, None, frozen, rows)
            if not (basis := pencil.shrink(space)[0].basis).size:
                return [], True
        pencil, space = self._pencil(field, monomials, basis, frozenset(), rows)
        found = list(pencil.solve(space))
        if not pencil.complete and rows:
            found += self._along_trajectories(field, monomials, pencil.exhausted)
        elif pencil.exhausted:
            note = "a bucket of singlets was searched only in part; search.word_length tries harder"
            context.fall_short(self.method, note)
        solutions = [
            [{monomials[j]: int(row[j]) for j in np.flatnonzero(row)} for row in vectors]
            for vectors in {vectors.tobytes(): vectors for vectors in found}.values()
        ]
        return solutions, pencil.complete

    def _pencil(
        self,
        field: Field,
        monomials: list[Monomial],
        basis: Ints | None,
        frozen: frozenset[int],
        rows: int | None,
    ) -> tuple[Pencil, Space]:
        """Sample the span of the monomials, or the part of it in the columns of `basis`."""
        p, cofactors = field.prime, self._distinct(frozen)
        size = len(monomials) if basis is None else basis.shape[1]
        points = min(size * (len(cofactors) + 1), rows or MAX_COLUMNS) + SPARE_POINTS
        table = self.factors.context.samples.get(field, points, frozen).along(1)
        values, rates = table.monomials(monomials, points)
        if basis is None:  # traces can be dependent
            kept = pivots(values.T[: size + SPARE_POINTS], p)
            space = Space(values[kept].T, rates[kept].T, np.eye(size, dtype=np.int64)[:, kept])
        else:
            space = Space(product(basis.T, values, p).T, product(basis.T, rates, p).T, basis)
        return Pencil(table.monomials(cofactors, points)[0].T, p, self._work()), space

    def _along_trajectories(
        self, field: Field, monomials: list[Monomial], exhausted: bool
    ) -> list[Ints]:
        """Search degree by degree, as far as is affordable."""
        context, p, found = self.factors.context, field.prime, list[Ints]()
        trajectories = Trajectories(context.flow, field, monomials)
        points = max(len(monomials), len(self.cofactors) + 1) + SPARE_POINTS
        table = context.samples.get(field, points).along(1)
        values, rates = table.monomials(monomials, points)
        cofactors = table.monomials(self.cofactors, points)[0]

        def accept(within: list[int], f: Ints) -> bool:
            value, rate = (product(f[None], part[within], p)[0] for part in (values, rates))
            if modulo([entrywise(cofactors, value, p).T], [rate[:, None]], p).any():
                return False
            # f may depend on the line, but the space of all factors with its cofactor does not.
            crossed = difference(entrywise(rates, value, p), entrywise(values, rate, p), p)
            found.append(nullspace(crossed.T, p))
            return bool(rate.any())

        for top in sorted(set(map(degree, monomials)) - {0}):
            within = [j for j, monomial in enumerate(monomials) if degree(monomial) <= top]
            own = [monomials[j] for j in within]
            if trajectories.cost(own) > self._work() * (1 if exhausted else 0.2 / self.buckets):
                note = (
                    "some factors of high degree may be missed; search.factor_degree tries harder"
                )
                context.fall_short(self.method, note if exhausted else "")
                break
            trajectories.candidates(own, partial(accept, within), 300 if exhausted else 30)
        return found

    def _work(self) -> float:
        """Return the multiplications that one bucket may take; a user's own size buys more."""
        settings = self.factors.context.settings
        if self.method == "singlets":
            return _WORK * (50 if settings.word_length else 4)
        return _WORK * (50 if settings.factor_degree else 1)

    def _distinct(self, frozen: frozenset[int]) -> Sequence[Monomial]:
        atoms = self.factors.context.atoms
        moving = (
            tuple(p for p in m if not atoms[p[0]].variables <= frozen) for m in self.cofactors
        )
        return list(dict.fromkeys(moving)) if frozen else self.cofactors
