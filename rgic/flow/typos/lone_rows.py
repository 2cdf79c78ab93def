"""The rows of a sparse linear system that the other rows do not imply."""

import heapq
import random
from collections import Counter, defaultdict
from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

Row = dict[int, Fraction | int]
MAX_LONE = 100


class _Pivot(NamedTuple):
    """Row `source`, less multiples of earlier pivots, which are keyed by their leading unknown."""

    source: int
    row: Row
    multiples: Row


def lone_rows(rows: Sequence[Row]) -> dict[int, Row]:
    """Return such rows, each with a solution of all the others that it alone violates.

    The solution is zero on as many often-used unknowns as it can be. Left out are the rows that
    have an unknown of their own only once others are removed, and those past MAX_LONE that need
    elimination.
    """
    core = _core(rows)
    unknowns, pivots, implied = _eliminate(rows, core)
    repeated = Counter(frozenset(rows[n].items()) for n in core)
    lone = []
    for lead, pivot in reversed(pivots.items()):
        if implied.get(lead):
            _add(implied, -implied[lead], pivot.multiples)
        elif repeated[frozenset(rows[pivot.source].items())] == 1:
            lone.append(pivot.source)
    uses = Counter(unknown for row in rows for unknown in row)
    return {
        n: {unknown: _quotient(1, value)}
        for n, row in enumerate(rows)
        for unknown, value in row.items()
        if uses[unknown] == 1
    } | {
        n: {unknowns[place]: value for place, value in _violating(n, pivots).items()}
        for n in sorted(lone)[:MAX_LONE]
    }


def forced_zeros(rows: Sequence[Row]) -> set[int]:
    """Return the unknowns that are zero in every solution."""
    unknowns, pivots, _ = _eliminate(rows, range(len(rows)))
    rng = random.Random(0)
    solution: Row = {n: rng.getrandbits(64) for n in range(len(unknowns)) if n not in pivots}
    _substitute_back(pivots, {}, solution)
    return {unknown for place, unknown in enumerate(unknowns) if place not in solution}


def _eliminate(
    rows: Sequence[Row], chosen: Sequence[int]
) -> tuple[list[int], dict[int, _Pivot], Row]:
    """Bring rows to echelon form, with the unknowns renumbered from the least used.

    Returns the old numbers, the pivots, and a random sum of the rows that earlier ones imply, in
    terms of the pivots. A repeated row counts once.
    """
    uses = Counter(unknown for n in chosen for unknown in rows[n])
    order = {unknown: place for place, unknown in enumerate(sorted(uses, key=uses.__getitem__))}
    rng = random.Random(0)
    pivots: dict[int, _Pivot] = {}
    implied: Row = {}
    for n in {frozenset(rows[n].items()): n for n in chosen}.values():
        rest, multiples = _reduced({order[u]: c for u, c in rows[n].items()}, pivots)
        if rest:
            pivots[min(rest)] = _Pivot(n, rest, multiples)
        else:
            _add(implied, rng.getrandbits(64), multiples)
    return list(order), pivots, implied


def _core(rows: Sequence[Row]) -> list[int]:
    """Return the rows that are left when each with an unknown of its own is removed, in turn."""
    holders = defaultdict(set)
    for n, row in enumerate(rows):
        for unknown in row:
            holders[unknown].add(n)
    left, waiting = set(range(len(rows))), list(holders)
    while waiting:
        if len(holding := holders[waiting.pop()]) == 1:
            left.remove(n := min(holding))
            for unknown in rows[n]:
                holders[unknown].remove(n)
                waiting.append(unknown)
    return sorted(left)


def _reduced(row: Row, pivots: dict[int, _Pivot]) -> tuple[Row, Row]:
    """Return a row whose first unknown has no pivot, and the multiples of pivots taken from it."""
    multiples: Row = {}
    waiting = sorted(row)
    while waiting:
        lead = heapq.heappop(waiting)
        if row[lead] and lead not in pivots:
            break
        if row[lead]:
            pivot = pivots[lead].row
            multiples[lead] = _quotient(row[lead], pivot[lead])
            for unknown in pivot.keys() - row.keys():
                heapq.heappush(waiting, unknown)
            _add(row, -multiples[lead], pivot)
    return {unknown: value for unknown, value in row.items() if value}, multiples


def _violating(source: int, pivots: dict[int, _Pivot]) -> Row:
    """Solve for: the row `source` is 1, the other rows are 0, unknowns with no pivot are 0."""
    values: Row = {}
    for lead, pivot in pivots.items():
        values[lead] = (pivot.source == source) - _dot(pivot.multiples, values)
    return _substitute_back(pivots, values, {})


def _substitute_back(pivots: dict[int, _Pivot], values: Row, solution: Row) -> Row:
    """Complete a solution, given on the unknowns with no pivot, so the pivots have these values."""
    for lead in sorted(pivots, reverse=True):
        row = pivots[lead].row
        if rest := values.get(lead, 0) - _dot(row, solution):
            solution[lead] = _quotient(rest, row[lead])
    return solution


def _add(row: Row, multiple: Fraction | int, other: Row) -> None:
    for unknown, value in other.items():
        row[unknown] = row.get(unknown, 0) + multiple * value


def _dot(row: Row, values: Row) -> Fraction | int:
    return sum(value * values.get(unknown, 0) for unknown, value in row.items())


def _quotient(a: Fraction | int, b: Fraction | int) -> Fraction | int:
    return Fraction(a) / b if a % b else a // b
