"""Find the factors in one bucket of monomials, in any atoms, and make them exact."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from rgic.flow.polynomials import Monomial, degree, times
from rgic.flow.ratios import Ratios
from rgic.kernels.base import Ints
from rgic.solver.atoms import Exact
from rgic.solver.factors import Factors, Residues
from rgic.solver.field import Field
from rgic.solver.linear import difference, entrywise, modulo, nullspace, pivots, product
from rgic.solver.pencil import Pencil, Space
from rgic.solver.reconstruct import primitive
from rgic.solver.samples import SPARE_POINTS
from rgic.solver.trajectories import Trajectories

MAX_COLUMNS = 4000  # of the first dense system of a bucket: monomials times cofactor monomials

_WORK = 5e8


@dataclass
class FactorSearch:
    """The search of one method, with the monomials that its cofactors may hold."""

    factors: Factors
    cofactors: list[Monomial]  # from the largest
    method: str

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
        found, complete = self._solve(field, monomials, frozen, rows)
        if not complete:
            self.factors.context.fall_short(self.method)
        return found

    def keep(self, solutions: list[list[Residues]], lone: bool) -> None:
        """Lift the solutions that are new, simplest first, and add their irreducible factors.

        With `lone`, one that is alone with its cofactor is kept even if it adds no invariant.
        """
        factors, context = self.factors, self.factors.context
        members = [(f, lone and len(basis) == 1) for basis in solutions for f in basis]
        members.sort(key=lambda member: sorted(map(context.atoms.sort_key, member[0]))[::-1])
        for terms, alone in members:
            known = len(terms) == 1 and set(factors.atoms).issuperset(dict(next(iter(terms))))
            if known or not factors.is_new(terms, alone):
                continue
            exact = self._lift(terms)
            if exact is None:
                context.fall_short(
                    self.method
                )  # no rational factor is missed, but this is no proof
            for piece in self._irreducible(exact) if exact else ():
                residues = {m: context.field.value(c) for m, c in piece.items()}
                if factors.is_new(residues, alone):
                    whole = len(piece) == 1
                    factors.add(
                        [next(iter(piece))[0][0] if whole else context.atoms.polynomial(piece)]
                    )

    def _solve(
        self, field: Field, monomials: list[Monomial], frozen: frozenset[int], rows: int | None
    ) -> tuple[list[list[Residues]], bool]:
        context, basis = self.factors.context, None
        if frozen:
            pencil, space = self._pencil(field, monomials, None, frozen, rows)
            if not (basis := pencil.shrink(space).basis).size:
                return [], True
        pencil, space = self._pencil(field, monomials, basis, frozenset(), rows)
        found = list(pencil.solve(space))
        if not pencil.complete and rows:
            found += self._along_trajectories(field, monomials, pencil.exhausted)
        elif pencil.exhausted:
            context.fall_short(self.method, "a bucket of singlets was searched only in part")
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
            if trajectories.cost(own) > self._work() * (2 if exhausted else 0.4):
                note = (
                    "some factors of high degree may be missed; search.factor_degree tries harder"
                )
                context.fall_short(self.method, note if exhausted else "")
                break
            trajectories.candidates(own, partial(accept, within))
        return found

    def _work(self) -> float:
        """Return the multiplications that one bucket may take; a user's own degree buys more."""
        settings = self.factors.context.settings
        return _WORK * (100 if settings.factor_degree or self.method == "singlets" else 1)

    def _distinct(self, frozen: frozenset[int]) -> Sequence[Monomial]:
        atoms = self.factors.context.atoms
        moving = (
            tuple(p for p in m if not atoms[p[0]].variables <= frozen) for m in self.cofactors
        )
        return list(dict.fromkeys(moving)) if frozen else self.cofactors

    def _lift(self, terms: Residues) -> Exact | None:
        """Reconstruct a factor; or, if others share its support, the product of them all.

        Other primes cannot tell such factors apart, but their product is the same for each.
        It is rational also where they are conjugate irrational ones.
        """
        context, support = self.factors.context, list(terms)
        rows = None if self.method == "singlets" else MAX_COLUMNS

        def together(field: Field) -> Residues | None:
            solutions, _ = self._solve(field, support, frozenset(), rows)
            total: Residues = {(): 1}
            for f in (f for basis in solutions for f in basis if len(f) == len(support)):
                total = _product(total, f, field.prime)
            return None if total == {(): 1} else total

        lifted = None
        if not context.symbols:
            lifted = context.lift(lambda field: terms if field == context.field else None, 0)
        lifted = lifted or context.lift(together, 2 * len(support))
        return lifted[0] if lifted else None

    def _irreducible(self, exact: Exact) -> Iterator[Exact]:
        context = self.factors.context
        first = context.flow.unit + 1  # the atoms are numbered after the symbols here
        flat = {
            (*m, *((first + a, n) for a, n in monomial)): c
            for monomial, coefficient in exact.items()
            for m, c in coefficient.items()
        }
        ring = Ratios([g for monomial in flat for g, _ in monomial], context.flow.unit)
        for factor, _ in ring.of(flat).numerator.factor()[1]:
            piece: Exact = {}
            for monomial, c in ring.polynomial(factor).items():
                own = tuple((g - first, n) for g, n in monomial if g >= first)
                piece.setdefault(own, {})[monomial[: len(monomial) - len(own)]] = c
            if list(piece) != [()]:
                yield primitive(piece)


def _product(a: Residues, b: Residues, p: int) -> Residues:
    total: Residues = {}
    for m, x in a.items():
        for n, y in b.items():
            total[times(m, n)] = (total.get(times(m, n), 0) + x * y) % p
    return {monomial: c for monomial, c in sorted(total.items()) if c}
