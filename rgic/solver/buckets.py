"""Solve buckets of the sparse system. These functions are what a thread or a worker runs."""

import itertools

import numpy as np

from rgic.kernels.base import Ints
from rgic.kernels.eliminate import sparse_nullspace
from rgic.kernels.sparse import assemble, screen
from rgic.solver.checkpoint import Arrays
from rgic.solver.linear import canonical_basis
from rgic.solver.system import System

_STRETCH = 256  # columns: small buckets are screened together


def solve_class(system: System, residue: int) -> Arrays:
    """Return the kernel of every bucket whose grade ends in these bits, as `solve_buckets` does."""
    ansatz = system.ansatz
    return solve_buckets(
        system, *survivors(system, ansatz.enumerate(residue, len(ansatz.class_starts) - 2))
    )


def solve_orders(system: System, unit: list[tuple[Ints, list[int]]]) -> Arrays:
    """Return the kernels of some buckets that span several orders in k.

    Each comes as its monomials of order 0, and the grades of its orders; grade 0 has the logs.
    """
    blocks, sizes = [], []
    for leading, grades in unit:
        own = [
            _of_order(rows, order)
            for order, grade in enumerate(grades)
            for rows in (
                system.ansatz.enumerate(grade) if order or not grade else leading,
                system.log_rows()[: None if grade == 0 else 0],
            )
        ]
        blocks += own
        sizes.append(sum(map(len, own)))
    columns, buckets = np.vstack(blocks), np.repeat(np.arange(len(sizes)), sizes)
    alive = screen(columns, np.cumsum([0, *sizes]), *system.problem)
    return solve_buckets(system, columns[alive], buckets[alive])


def survivors(system: System, rows: Ints) -> tuple[Ints, Ints]:
    """Return the columns that peeling leaves of these monomials, and their buckets, in order."""
    weights = np.append(system.ansatz.grade, np.uint64(0))
    grades = sum((weights[letters] for letters in rows.T[1:]), weights[rows[:, 0]]).view(np.int64)
    order = np.argsort(grades)
    columns, grades = _of_order(rows.take(order, axis=0), 0), grades[order]
    cuts = np.append(np.unique(np.searchsorted(grades, grades[::_STRETCH])), len(grades))
    alive = screen(columns, cuts, *system.problem)
    return columns[alive], grades[alive]


def solve_buckets(system: System, columns: Ints, buckets: Ints) -> Arrays:
    """Return the kernel vectors, as their lengths and the columns and values of their entries.

    Each bucket gets the basis that prefers high orders, and then simple monomials.
    """
    letters = columns[:, :-1]
    degrees = np.concatenate([np.abs(system.ansatz.exponent), np.ones_like(system.logs), [0]])
    keys = (degrees[letters].sum(axis=1), (letters >= 0).sum(axis=1), -columns[:, -1], buckets)
    order = np.lexsort((*letters.T[::-1], *keys))
    columns, bounds = columns[order], bucket_bounds(buckets[order])
    lengths, picked, values = ([np.zeros(0, np.int64)] for _ in range(3))
    for start, end in itertools.pairwise(bounds):
        basis = np.ones((1, 1), np.int64)  # a column that is left alone is zero
        if end - start > 1:
            basis = canonical_basis(
                bucket_kernel(system, columns, np.arange(start, end)), system.prime
            )
        vectors, entries = basis.nonzero()
        lengths.append(np.bincount(vectors))
        picked.append(start + entries)
        values.append(basis[vectors, entries])
    return np.concatenate(lengths), columns[np.concatenate(picked)], np.concatenate(values)


def bucket_kernel(system: System, columns: Ints, picked: Ints) -> Ints:
    """Return the kernel on the picked columns, without the rows that hold a guard."""
    starts, rows, values, count = assemble(columns, picked, -1, *system.problem)
    guarded = np.zeros(count, bool)
    guarded[rows[values < 0]] = True
    return sparse_nullspace(starts, rows, np.where(guarded[rows], 0, values), count, system.prime)


def bucket_bounds(buckets: Ints) -> list[int]:
    """Return where each run of equal buckets starts, and where the last one ends."""
    changes = np.flatnonzero(buckets[1:] != buckets[:-1]) + 1
    return [0, *changes.tolist(), len(buckets)] if len(buckets) else []


def _of_order(rows: Ints, order: int) -> Ints:
    columns = np.full((len(rows), rows.shape[1] + 1), order, np.int64)
    columns[:, :-1] = rows
    return columns
