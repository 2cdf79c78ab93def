"""Gradients at a random point: independence, grades and basis independence all follow from them."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cache, cached_property

import numpy as np

from rgic.flow.gradings import gradings
from rgic.flow.polynomials import Monomial
from rgic.kernels.base import Ints
from rgic.kernels.dense import sparse_product
from rgic.solver.atoms import Atoms
from rgic.solver.batch import Batch, Batches
from rgic.solver.field import Field
from rgic.solver.linear import entrywise, product, writable
from rgic.solver.rotations import rotation_rates
from rgic.solver.samples import Table, point_at
from rgic.solver.terms import Candidate, term_rates


class Gradients:
    """One batch of points: the same point with each variable moving in turn, then its mirror image.

    The conjugate of a function, at a point, is the function at the point's mirror image.
    """

    def __init__(self, atoms: Atoms, loops: int, field: Field) -> None:
        flow, p = atoms.flow, field.prime
        self._flow, self._loops, self._field, self.size = flow, loops, field, len(flow.variables)
        self._rng = np.random.default_rng([p, 2])
        self._grade_of = cache(lambda atom: self.grades([atom])[0])
        self._at = self._rng.integers(1, p, self.size)
        partners, n = np.array([variable.partner for variable in flow.variables]), self.size
        coordinates = np.repeat(np.column_stack([self._at, self._at[partners]]), n, axis=1)

        def direction(variable: int) -> Batch:
            unit = np.zeros(2 * n, np.int64)
            unit[[variable, n + partners[variable]]] = 1
            return Batch(unit, p)

        self.table = Table(atoms, point_at(flow, Batches(field, 2 * n, n), coordinates), direction)

    def of(self, candidates: Sequence[Candidate]) -> Ints:
        """Return the gradients of the leading orders and of their conjugates: [candidate, 2, n].

        Where coefficients hold the imaginary unit, the conjugate is right only once it is exact.
        """
        leading = [candidate.leading() for candidate in candidates]
        number = {term: i for i, term in enumerate({term: 0 for own in leading for term in own})}
        starts = np.cumsum([0, *map(len, leading)], dtype=np.int64)
        columns = np.array([number[term] for own in leading for term in own], np.int64)
        field, halves = self._field, np.hsplit(term_rates(self.table, list(number)), 2)
        mirrored = replace(field, constants=(*field.constants[:-1], -field.constants[-1]))
        found = []
        for at, rates in zip((field, mirrored), halves, strict=True):
            values = [
                at.value(candidate.exact[term]) if candidate.exact else c
                for candidate, own in zip(candidates, leading, strict=True)
                for term, c in own.items()
            ]
            found.append(
                sparse_product(starts, columns, writable(values), writable(rates), at.prime)
            )
        return np.stack(found, axis=1)

    def of_logs(self, atoms: Sequence[int]) -> Ints:
        return self.table.log_rates(atoms, self.size)

    @cached_property
    def rotation(self) -> Ints:
        return rotation_rates(self._flow, self._loops, self._field, self._at)

    def basis_independent(self, gradients: Ints) -> list[bool]:
        """Tell for each row whether no flavour rotation changes its function."""
        return (product(gradients, self.rotation[:, None], self._field.prime)[:, 0] == 0).tolist()

    def grades(self, atoms: Sequence[int]) -> list[int]:
        """Return a residue for each atom. Residues add, and are equal where all grades are."""
        return product(self.of_logs(atoms), self._euler[0][:, None], self._field.prime)[
            :, 0
        ].tolist()

    def grade(self, monomial: Monomial) -> int:
        return sum([self._grade_of(atom) * n for atom, n in monomial]) % self._field.prime

    @property
    def shift(self) -> int:
        """The grade that the one-loop flow adds."""
        return self._euler[1]

    @property
    def step(self) -> int:
        """The grade that each further loop adds."""
        return self._euler[2]

    @cached_property
    def _euler(self) -> tuple[Ints, int, int]:
        p = self._field.prime
        weights, shift, step = [0] * self.size, 0, 0
        for grading in gradings(self._flow, self._loops):
            r = int(self._rng.integers(1, p))
            shift, step = (shift + r * grading.shift) % p, (step + r * grading.step) % p
            for variable, weight in grading.weights.items():
                weights[variable] = (weights[variable] + r * weight) % p
        return entrywise(self._at, np.array(weights, np.int64), p), shift, step
