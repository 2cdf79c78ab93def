"""The flow and an ansatz as the arrays that the sparse kernels take."""

import random
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from rgic.flow.expand import expanded_betas
from rgic.flow.flow import Flow
from rgic.flow.gradings import gradings
from rgic.flow.polynomials import Monomial, Polynomial
from rgic.kernels.base import Hashes, Ints
from rgic.kernels.monomials import enumerate_monomials
from rgic.kernels.sparse import GUARD
from rgic.solver.field import Field
from rgic.solver.plan import Shape
from rgic.solver.terms import Term, log_term

WORD = 1 << 64
Shift = tuple[int, int, int]  # a term of a beta over its variable: hash, coefficient, order in k
_WRAP = 2**40 - 87


def random_words(count: int, seed: str) -> list[int]:
    rng = random.Random(seed)
    return [rng.getrandbits(64) | 1 for _ in range(count)]


class Grades(NamedTuple):
    """All gradings in one additive 64-bit hash. A collision only merges two buckets."""

    weights: list[int]
    shift: int
    step: int

    @classmethod
    def of(cls, flow: Flow, loops: int) -> "Grades":
        weights, shift, step, rng = [0] * len(flow.variables), 0, 0, random.Random(0)
        for grading in gradings(flow, loops):
            r = rng.getrandbits(64)
            shift, step = shift + r * grading.shift, step + r * grading.step
            for variable, weight in grading.weights.items():
                weights[variable] += r * weight
        return cls([weight % WORD for weight in weights], shift % WORD, step % WORD)

    def grade(self, monomial: Monomial) -> int:
        return sum(self.weights[variable] * n for variable, n in monomial) % WORD


@dataclass(frozen=True)
class Letters:
    """The powers of single variables from which the monomials of one shape are made."""

    variable: Ints
    exponent: Ints
    grade: Hashes
    mirror: Hashes  # the grade of the conjugate, if conjugate buckets are to be left out
    by_class: Ints
    class_starts: Ints
    bounds: Ints

    @classmethod
    def of(
        cls,
        signs: Mapping[int, int],
        shape: Shape,
        grades: Grades,
        partners: Sequence[int] | None = None,
        classes: int = 256,
    ) -> "Letters":
        """`signs` is 1 for a variable with positive powers only, and 2 for one with both."""
        top = shape.max_power if shape.exempt else min(shape.max_power, shape.max_degree)
        pairs = [
            (v, sign * n)
            for v in sorted(signs)
            for n in range(1, top + 1)
            for sign in (1, -1)[: signs[v]]
        ]
        variable, exponent = np.array(pairs, np.int64).reshape(-1, 2).T.copy()
        weights = np.array(grades.weights, np.uint64)
        grade = weights[variable] * exponent.view(np.uint64)
        mirror = (
            weights[np.array(partners)[variable]] * exponent.view(np.uint64) if partners else grade
        )
        own_class = (grade % classes).astype(np.int64)
        by_class = np.lexsort((-variable, own_class))
        starts = np.searchsorted(own_class[by_class], np.arange(classes + 1))
        bounds = np.array([shape.max_term, shape.max_degree, shape.exempt], np.int64)
        return cls(variable, exponent, grade, mirror, by_class, starts, bounds)

    def enumerate(self, target: int, mask: int = WORD - 1) -> Ints:
        """Return the monomials, as rows of letters, with that grade on the bits of `mask`."""
        described = (self.variable, np.abs(self.exponent), self.grade, self.mirror)
        indexed = (self.by_class, self.class_starts, self.bounds)
        return enumerate_monomials(*described, *indexed, np.uint64(target), np.uint64(mask))

    def monomials(self, rows: Ints) -> list[Monomial]:
        pairs = list(zip(self.variable.tolist(), self.exponent.tolist(), strict=True))
        return [tuple([pairs[i] for i in row if i >= 0]) for row in rows.tolist()]


@dataclass(frozen=True)
class System:
    """D through some loops, on the letters of an ansatz and on logarithms, which follow them."""

    ansatz: Letters
    logs: Ints  # atoms
    letters: Ints
    terms: Ints
    runs: Ints
    loops: int
    step: int
    prime: int

    @property
    def problem(self) -> tuple[Any, ...]:
        """The last arguments of `assemble` and `screen`."""
        return self.letters, self.terms, self.runs, self.loops, np.uint64(self.step), self.prime

    def log_rows(self) -> Ints:
        rows = np.full((len(self.logs), self.ansatz.bounds[0]), -1, np.int64)
        rows[:, 0] = len(self.ansatz.variable) + np.arange(len(self.logs))
        return rows

    def terms_of(self, columns: Ints) -> list[Term]:
        first_log = len(self.ansatz.variable)
        rows = np.where(columns[:, :-1] < first_log, columns[:, :-1], -1)
        return [
            Term(order, monomial) if monomial else log_term(int(self.logs[head - first_log]), order)
            for monomial, (head, order) in zip(
                self.ansatz.monomials(rows), columns[:, [0, -1]].tolist(), strict=True
            )
        ]


class Shifts:
    """The terms of the betas modulo a prime, each divided by its variable and hashed."""

    def __init__(self, flow: Flow, field: Field) -> None:
        self._flow, self._field = flow, field
        *self._hashes, self._step = random_words(len(flow.variables) + 1, str(field.prime))
        self._orders: dict[int, list[list[Shift]]] = {}

    def system(
        self,
        ansatz: Letters,
        loops: int = 1,
        logs: Mapping[int, Mapping[Monomial, int] | None] | None = None,
        guards: Iterable[Monomial] = (),
    ) -> System:
        """Return the system for an ansatz.

        `logs` maps a factor to its cofactor, or to None if it is a variable. A `guard` is a
        monomial that an unknown cofactor may hold.
        """
        p, logs = self._field.prime, logs or {}
        by_order = [self._of_order(order) for order in range(1, loops + 1)]
        owners = [[s for own in orders for s in own] for orders in zip(*by_order, strict=True)]
        letters = [
            (v, n % p, n * self._hashes[v] % WORD)
            for v, n in zip(ansatz.variable.tolist(), ansatz.exponent.tolist(), strict=True)
        ]
        for atom, cofactor in logs.items():
            letters.append((atom if cofactor is None else len(owners), 1, 0))
            if cofactor is not None:
                owners.append([(self._hash(m), c, 0) for m, c in cofactor.items()])
                owners[-1] += [self._unknown(atom, order) for order in range(2, loops + 1)]
        owners.append([(self._hash(m), GUARD % WORD, 0) for m in guards])
        typical = sum(map(len, owners)) // len(owners)
        classes = 1 << min(max(typical // 4, 1).bit_length() - 1, 5)
        terms = np.array([shift for own in owners for shift in own], np.uint64).reshape(-1, 3)
        keys = np.repeat(np.arange(len(owners)), list(map(len, owners))) * classes
        keys += (terms[:, 0] % classes).astype(np.int64)
        order = np.argsort(keys, kind="stable")
        edges = np.arange(len(owners))[:, None] * classes + np.arange(classes + 1)
        runs = np.searchsorted(keys[order], edges)
        table = np.array(letters, np.uint64).reshape(-1, 3).view(np.int64)
        atoms = np.array(list(logs), np.int64)
        return System(ansatz, atoms, table, terms[order].view(np.int64), runs, loops, self._step, p)

    def _of_order(self, order: int) -> list[list[Shift]]:
        if order not in self._orders:
            betas = expanded_betas(self._flow, order)
            self._orders[order] = [
                self._shifts(v, order, *beta) if beta else [self._unknown(v, order)]
                for v, beta in enumerate(betas)
            ]
        return self._orders[order]

    def _shifts(
        self, variable: int, order: int, terms: Polynomial, denominator: Polynomial
    ) -> list[Shift]:
        field, p, n = self._field, self._field.prime, len(self._hashes)
        scale, offset = pow(field.value(denominator), -1, p), (order - 1) * self._step
        residues: dict[int, int] = {}  # by identity: equal coefficients are mostly one object
        merged: dict[int, int] = {}
        for monomial, coefficient in terms.items():
            if id(coefficient) not in residues:
                residues[id(coefficient)] = field.residue(coefficient) * scale % p
            value = residues[id(coefficient)]
            if monomial and monomial[-1][0] >= n:
                value *= field.power(tuple(pair for pair in monomial if pair[0] >= n))
                monomial = tuple(pair for pair in monomial if pair[0] < n)
            name = (self._hash(monomial) - self._hashes[variable] + offset) % WORD
            merged[name] = (merged.get(name, 0) + value) % p
        return [(name, value, order - 1) for name, value in merged.items() if value]

    def _hash(self, monomial: Monomial) -> int:
        hashes = self._hashes
        return sum([hashes[v] * (n if n < 1 << 32 else _wrapped(n)) for v, n in monomial]) % WORD

    def _unknown(self, atom: int, order: int) -> Shift:
        """A beta that is not given is a new monomial, which nothing can cancel."""
        return random_words(1, f"{self._field.prime} {atom} {order}")[0], 1, order - 1


def _wrapped(exponent: int) -> int:
    """Return a stand-in for a huge exponent: near ones stay as near, but 2^64 is not 0."""
    block, rest = divmod(exponent + _WRAP // 3, _WRAP)
    return rest - _WRAP // 3 + (random_words(1, str(block))[0] if block else 0)
