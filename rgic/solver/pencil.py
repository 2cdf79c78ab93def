"""Solve D f = K f when both f and its cofactor K are unknown. docs/method.md has the algorithm.

Functions are known by their values at points, so one code serves components and traces.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from flint import nmod_mat

from rgic.kernels.base import Ints
from rgic.kernels.dense import echelon
from rgic.solver.linear import (
    canonical_basis,
    difference,
    entrywise,
    modulo,
    nullspace,
    product,
    writable,
)
from rgic.solver.samples import SPARE_POINTS

_CALL = 5e4  # multiplications that take as long as the Python around one step


class Space(NamedTuple):
    """Independent functions, one to a column."""

    values: Ints  # by point
    rates: Ints  # of D - K, for the part of K that is fixed so far
    basis: Ints  # their coefficients in the ansatz

    @property
    def size(self) -> int:
        return self.values.shape[1]

    def restricted(self, vectors: Ints, p: int) -> "Space":
        """Return the subspace of the combinations in the rows of `vectors`."""
        return Space(*(product(vectors, part.T, p).T for part in self))


class Pencil:
    """The search in one bucket. `complete` tells afterwards whether it can have missed a factor."""

    def __init__(self, cofactors: Ints, p: int, work: float) -> None:
        """`cofactors` has the values of the monomials of K, a column each, the largest first.

        After about `work` multiplications the search is `exhausted`, and finds no more.
        """
        self._work, self.exhausted = work, False
        self._cofactors, self._p, self.complete = cofactors, p, True

    def solve(self, space: Space, fixed: int = 0) -> Iterator[Ints]:
        """Yield for each cofactor its factors, as rows of coefficients with minimal supports.

        The coefficients of the first `fixed` monomials of K are already in `space.rates`.
        """
        (space, both), p = self.shrink(space, fixed), self._p
        if space.size == 1 or (space.size and fixed == self._cofactors.shape[1]):
            yield canonical_basis(space.basis.T, p)
        elif space.size:
            scaled = entrywise(space.values, self._cofactors[: len(space.values), fixed, None], p)
            m, b = np.hsplit(both, 2)
            for c in sorted(self._coefficients(space, both, fixed)):
                rates = difference(space.rates, entrywise(scaled, c, p), p)
                kept = nullspace(difference(b, entrywise(m, c, p), p), p)
                yield from self.solve(space._replace(rates=rates).restricted(kept, p), fixed + 1)

    def shrink(self, space: Space, fixed: int = 0) -> tuple[Space, Ints]:
        """Return the largest subspace V with (D - K) V in W V; W is what is not yet fixed.

        With it comes the pencil [M | B]: w V and (D - K) V modulo the rest of W times V, where w
        is the first monomial of W.
        """
        p = self._p
        while n := space.size:
            points = (self._cofactors.shape[1] - fixed + 1) * n + SPARE_POINTS
            space = Space(space.values[:points], space.rates[:points], space.basis)
            self._work -= _CALL + points * len(space.values) ** 2 / 3
            if self._work < 0 and n > 1:
                self.complete, self.exhausted = False, True
                break
            multiples = self._multiples(space, fixed)
            both = modulo([multiples[:, n:]], [multiples[:, :n], space.rates], p)
            kept = nullspace(modulo([both[:, :-n]], [both[:, -n:]], p), p)
            if len(kept) == n:
                return space, both
            space = space.restricted(kept, p)
        return Space(*(part[:, :0] for part in space)), space.values[:0, :0]

    def _multiples(self, space: Space, fixed: int) -> Ints:
        values, cofactors = space.values, self._cofactors[: len(space.values), fixed:]
        repeated = np.repeat(cofactors, space.size, axis=1)
        return entrywise(repeated, np.tile(values, cofactors.shape[1]), self._p)

    def _coefficients(self, space: Space, both: Ints, fixed: int) -> set[int]:
        """Return every value that the coefficient of the next monomial w of K can have."""
        found, p = set[int](), self._p
        while n := space.size:
            found |= self._eigenvalues(both)
            hidden = nullspace(both[:, :n], p)  # w f says nothing about these f
            if len(hidden) == n:
                self.complete = False
                break
            space, both = self.shrink(space.restricted(hidden, p), fixed)
        return found

    def _eigenvalues(self, both: Ints) -> set[int]:
        """Return the c for which B f = c M f with M f != 0, where `both` is [M | B]."""
        p = self._p
        while n := both.shape[1] // 2:
            both = writable(both)
            bound = echelon(both, n, True, p)
            kept = nullspace(both[bound.size :, n:], p)
            if len(kept) == n:
                break
            both = np.hstack([product(kept, half.T, p).T for half in np.hsplit(both, 2)])
        if not n or not bound.size:
            return set()
        m, b = np.hsplit(both[: bound.size], 2)
        if product(b, nullspace(m, p).T, p).any():
            self.complete = False  # a singular pencil: any c solves it, and only some are tried
        return {int(root) for root, _ in nmod_mat(b[:, bound].tolist(), p).charpoly().roots()}
