"""Pak's algorithm: fill the columns from the left, keeping every copy whose new one is smallest."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from rgic.canonical.table import Ordering, Table
from rgic.errors import LimitError

MAX_ENTRIES = 50_000_000
"""The most matrix entries, over all tied copies, that one step may hold."""

Ints = NDArray[np.int64]


@dataclass
class _Copy:
    columns: list[int]  # those placed, then the others in their original order
    classes: Ints  # each row's rank when sorted on its colour and the placed columns
    count: int = 1  # how many orders of the placed columns this copy stands for


def order_by_pak(table: Table) -> Ordering:
    """Order the columns so that the matrix, with its rows sorted, is smallest.

    The result depends on no library. Copies with equal matrices are merged, and each merger is a
    symmetry; copies that tie so far and differ later are not, so the worst case is exponential.
    """
    width = sum(table.group_sizes)
    matrix = _ranked(value for row in table.rows for value in row).reshape(len(table.rows), width)
    copies = [_Copy(list(range(width)), _ranked(table.colours))]
    generators: set[tuple[int, ...]] = set()
    start = 0
    for size in table.group_sizes:
        for place in range(start, start + size):
            copies = _merge(matrix, _place_next(matrix, copies, place, start + size), generators)
        start += size
    return Ordering(copies[0].columns, [list(g) for g in sorted(generators)], copies[0].count)


def _ranked(values: Iterable[Any]) -> Ints:
    listed = list(values)
    rank = {value: k for k, value in enumerate(sorted(set(listed)))}
    return np.array([rank[value] for value in listed], dtype=np.int64)


def _place_next(matrix: Ints, copies: list[_Copy], place: int, end: int) -> list[_Copy]:
    """Try each column up to `end` at `place`, and return the copies that tie for smallest."""
    base = int(matrix.max(initial=0)) + 1
    smallest = None
    kept: list[_Copy] = []
    for copy in copies:
        for column in copy.columns[place:end]:
            refined = copy.classes * base + matrix[:, column]
            ordered = np.sort(refined)
            word = ordered.astype(">u8").tobytes()
            if smallest is None or word < smallest:
                smallest, kept = word, []
            if word == smallest:
                rest = [other for other in copy.columns[place:] if other != column]
                classes = np.searchsorted(ordered, refined)
                kept.append(_Copy([*copy.columns[:place], column, *rest], classes, copy.count))
        if len(kept) * max(matrix.size, 1000) > MAX_ENTRIES:
            message = f"Pak's algorithm has to keep more than {len(kept):,} tied copies"
            raise LimitError(message, hint="use the method `graph`")
    return kept


def _merge(matrix: Ints, copies: list[_Copy], generators: set[tuple[int, ...]]) -> list[_Copy]:
    """Merge the copies whose whole matrices are equal, adding the symmetries that this shows."""
    distinct: dict[bytes, _Copy] = {}
    for copy in copies:
        whole = np.column_stack([matrix[:, copy.columns], copy.classes])
        first = distinct.setdefault(whole[np.lexsort(whole.T)].tobytes(), copy)
        if first is not copy:
            first.count += copy.count
            moves = sorted(zip(first.columns, copy.columns, strict=True))
            generators.add(tuple(image for _, image in moves))
    return list(distinct.values())
