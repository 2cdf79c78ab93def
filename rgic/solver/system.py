"""The flow on an ansatz, as the arrays that the sparse kernels take."""

import random
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from rgic.flow.expand import expanded_betas
from rgic.flow.flow import Flow
from rgic.flow.polynomials import Monomial, Polynomial
from rgic.kernels.base import Ints
from rgic.kernels.sparse import GUARD
from rgic.solver.ansatz import WORD, Letters
from rgic.solver.field import Field
from rgic.solver.terms import Term, log_term

Shift = tuple[int, int, int]  # a term of a beta over its variable: hash, coefficient, order in k
_WRAP = 2**40 - 87


def random_words(count: int, seed: str) -> list[int]:
    rng = random.Random(seed)
    return [rng.getrandbits(64) | 1 for _ in range(count)]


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
