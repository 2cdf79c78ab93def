"""Atoms and monomials at random points modulo a prime, with their rates along a direction."""

from collections.abc import Callable, Sequence
from functools import cached_property

import numpy as np

from rgic.flow.flow import Flow, Point, UnknownBeta
from rgic.flow.polynomials import Monomial
from rgic.flow.preservation import moving
from rgic.kernels.base import Ints
from rgic.kernels.dense import vector_inverse, vector_product
from rgic.kernels.evaluate import monomial_values, word_traces
from rgic.language import ir
from rgic.solver.atoms import Atoms, Exact
from rgic.solver.batch import Batch, Batches
from rgic.solver.field import Field

SPARE_POINTS = 3  # beyond the number of unknowns


def point_at(flow: Flow, algebra: Batches, coordinates: Ints) -> Point:
    """Return the flow at the points whose variables are the rows of `coordinates`."""
    field = algebra.field

    def generator(g: int) -> Batch:
        if g < len(coordinates):
            return Batch(coordinates[g], field.prime)
        return algebra.constant(field.constants[g - field.first])

    return Point(flow, algebra, generator)


class Table:
    """The atoms at a batch of points, each with its rate along one direction."""

    def __init__(self, atoms: Atoms, point: Point, rate: Callable[[int], Batch]) -> None:
        assert isinstance(point.algebra, Batches)
        self.atoms, self.point, self.size = atoms, point, point.algebra.size
        self.prime, self._tangent = point.algebra.field.prime, moving(point, rate)
        self._slots: dict[int, int] = {}
        self._data = np.zeros((16, 3, self.size), np.int64)  # value, inverse, rate/value

    def monomials(self, monomials: Sequence[Monomial], points: int | None = None) -> Ints:
        """Return [values, rates], each by monomial and point."""
        powers = [pair for monomial in monomials for pair in monomial]
        slots = self._require([atom for atom, _ in powers])
        starts = np.cumsum([0, *map(len, monomials)], dtype=np.int64)
        exponents = np.array([n for _, n in powers], np.int64)
        points = min(points or self.size, self.size)
        return monomial_values(starts, slots, exponents, self._data, points, self.prime)

    def log_rates(self, atoms: Sequence[int], points: int | None = None) -> Ints:
        """Return the rates of the atoms' logarithms, by atom and point."""
        slots = self._require(atoms)
        return self._data[slots, 2, :points]

    def polynomial(self, terms: Exact) -> tuple[Ints, Ints]:
        """Return the values and rates of a polynomial in atoms."""
        parts, p = self.monomials(list(terms)), self.prime
        scales = np.array([self.point.polynomial(c).data for c in terms.values()]).ravel()
        scaled = [vector_product(part.ravel(), scales, p).reshape(part.shape) for part in parts]
        values, rates = (_column_sums(part, p) for part in scaled)
        return values, rates

    def _require(self, atoms: Sequence[int]) -> Ints:
        missing = sorted(set(atoms) - self._slots.keys())
        traces = sorted((word, atom) for atom in missing if (word := self.atoms[atom].word))
        if traces:
            found = self._traces([word for word, _ in traces])
            for (_, atom), value, rate in zip(traces, *found, strict=True):
                self._store(atom, value, rate)
        for atom in missing:
            if atom not in self._slots:
                self._store(atom, *self._evaluate(atom))
        return np.array([self._slots[atom] for atom in atoms], np.int64)

    def _evaluate(self, atom: int) -> Ints | tuple[Ints, Ints]:
        found = self.atoms[atom]
        if found.node is None:
            return self.polynomial(found.terms or {})
        if atom < len(self.point.flow.variables):
            dual = self._tangent.value(atom)
            return dual.value.data, dual.rate.data
        return self._entries(found.node)[:, 0]

    def _store(self, atom: int, value: Ints, rate: Ints) -> None:
        slot = self._slots[atom] = len(self._slots)
        if slot == len(self._data):
            self._data = np.concatenate([self._data, np.zeros_like(self._data)])
        value = np.ascontiguousarray(value)
        inverse = vector_inverse(value, self.prime)
        self._data[slot] = value, inverse, vector_product(inverse, rate.ravel(), self.prime)

    def _entries(self, node: ir.Expr) -> Ints:
        """Return [values, rates] of an expression, by entry and point."""
        duals, zero = self._tangent.evaluator.value(node).entries, self.point.algebra.zero
        return np.array([[x.value.data for x in duals], [(x.rate or zero).data for x in duals]])

    @cached_property
    def _letters(self) -> tuple[Ints, Ints, set[int]]:
        alphabet = self.atoms.alphabet
        shapes = np.array(
            [(alphabet.size(x.left), alphabet.size(x.right)) for x in alphabet.letters]
        )
        side = shapes.max()
        return shapes, np.zeros((len(shapes), 2, side, side, self.size), np.int64), set()

    def _traces(self, words: list[tuple[int, ...]]) -> Ints:
        shapes, matrices, filled = self._letters
        for letter in {letter for word in words for letter in word} - filled:
            rows, columns = shapes[letter]
            entries = self._entries(self.atoms.alphabet.letters[letter].expression)
            matrices[letter, :, :rows, :columns] = entries.reshape(2, rows, columns, -1)
            filled.add(letter)
        width = max(map(len, words)) + 1
        padded = np.array([word + (-1,) * (width - len(word)) for word in words], np.int64)
        return word_traces(padded, shapes, matrices, self.prime)


class Sample:
    """Random points. The `frozen` variables keep their values for `run` points, or for all."""

    def __init__(
        self, atoms: Atoms, field: Field, size: int, frozen: frozenset[int], run: int
    ) -> None:
        self._atoms, self._algebra = atoms, Batches(field, size)
        rng = np.random.default_rng([field.prime, size, len(frozen)])
        coordinates = rng.integers(1, field.prime, (len(atoms.flow.variables), size))
        coordinates[list(frozen)] = coordinates[list(frozen)][:, np.arange(size) // (run or size)]
        self._point = point_at(atoms.flow, self._algebra, coordinates)
        self._tables: dict[int, Table] = {}

    def along(self, order: int) -> Table:
        """Return the table along the betas of that order; along a random direction for 0."""
        if order not in self._tables:
            self._tables[order] = Table(self._atoms, self._point, lambda v: self._beta(v, order))
        return self._tables[order]

    def _beta(self, variable: int, order: int) -> Batch:
        """A beta that is not given could be anything, so it is random."""
        try:
            return self._point.beta(variable, order)
        except UnknownBeta:
            prime = self._algebra.field.prime
            rng = np.random.default_rng([prime, variable, order])
            return Batch(rng.integers(1, prime, self._algebra.size), prime)


class Samples:
    """Keeps the samples of a few sizes, so that betas and atoms are evaluated once for each."""

    def __init__(self, atoms: Atoms) -> None:
        self._atoms, self._kept = atoms, dict[tuple, Sample]()

    def get(
        self, field: Field, points: int, frozen: frozenset[int] = frozenset(), run: int = 0
    ) -> Sample:
        size = next(s for s in (32, 128, *(256 << n for n in range(20))) if s >= points)
        if (key := (field, size, frozen, run)) not in self._kept:
            self._kept[key] = Sample(self._atoms, *key)
        return self._kept[key]


def _column_sums(matrix: Ints, p: int) -> Ints:
    total = np.zeros(matrix.shape[1], np.int64)
    for start in range(0, len(matrix), 4096):  # so that no sum overflows
        total = (total + matrix[start : start + 4096].sum(axis=0)) % p
    return total
