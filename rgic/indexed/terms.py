"""Products of indexed tensors, and the one way to write each of them.

An index is a number. Free ones count from 0, summed ones are negative and occur twice, and
FIXED + n stands for the value n.
"""

from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from functools import lru_cache
from itertools import product
from math import prod
from typing import NamedTuple

from rgic.errors import LimitError

FIXED = 1000
DELTA = "delta"
MAX_FACTORS = 64
MAX_SLOT_ORDERS = 4096

Symmetry = tuple[tuple[tuple[int, ...], int], ...]


class Symbol(NamedTuple):
    """A tensor. Symbols sort by `rank`.

    `symmetry` lists each permutation of the slots that changes only the sign, and that sign.
    `square` is set for a scalar whose square is a number: a root, or 0 for a spurion.
    """

    rank: int
    name: str
    shape: tuple[int, ...] = ()
    hermitian: bool = False
    symmetry: Symmetry = ()
    real: bool = False
    square: int | None = None


class Factor(NamedTuple):
    """Only a factor without indices has a power other than 1."""

    symbol: Symbol
    conjugated: bool = False
    indices: tuple[int, ...] = ()
    power: int = 1


Term = tuple[Factor, ...]


def conjugate(factor: Factor) -> Factor:
    if factor.symbol.hermitian:
        return factor._replace(indices=factor.indices[::-1])
    return factor if factor.symbol.real else factor._replace(conjugated=not factor.conjugated)


def renamed(term: Term, names: Mapping[int, int]) -> Term:
    return tuple(
        Factor(f.symbol, f.conjugated, tuple(names.get(i, i) for i in f.indices))
        if f.indices
        else f
        for f in term
    )


def indices_of(term: Term) -> list[int]:
    return [i for factor in term for i in factor.indices]


def joined(left: Term, right: Term) -> Term:
    """Return the product of two terms, with their summed indices kept apart."""
    if not (lowest := min([0, *indices_of(left)])):
        return left + right
    return left + renamed(right, {i: i + lowest for i in indices_of(right) if i < 0})


def pieces(term: Term) -> Iterator[Term]:
    """Yield the parts of a term that no summed index connects."""
    left = list(range(len(term)))
    while left:
        reached = _walk(term, left[0])
        yield tuple(term[n] for n in reached)
        left = [n for n in left if n not in reached]


@lru_cache(maxsize=1 << 16)
def standard(term: Term) -> tuple[Term, Fraction | int]:
    """Return the standard form of a term, and the multiple of it that the term is."""
    scalars, multiple = _collect_powers([factor for factor in term if not factor.indices])
    tensors, count = _without_deltas(tuple(factor for factor in term if factor.indices))
    if len(tensors) > MAX_FACTORS:
        raise LimitError(f"a term has more than {MAX_FACTORS} factors with indices")
    result = scalars
    for piece, sign in sorted(map(_least, pieces(tensors))):
        result, count = joined(result, piece), count * sign
    return result, multiple * count


def _collect_powers(scalars: Sequence[Factor]) -> tuple[Term, Fraction | int]:
    powers: dict[tuple[Symbol, bool], int] = {}
    for symbol, conjugated, _, power in scalars:
        powers[symbol, conjugated] = powers.get((symbol, conjugated), 0) + power
    multiple: Fraction | int = 1
    for (symbol, conjugated), power in powers.items():
        if symbol.square is not None and power != 1:
            multiple *= Fraction(symbol.square) ** (power // 2)
            powers[symbol, conjugated] = power % 2
    return tuple(Factor(*key, (), powers[key]) for key in sorted(powers) if powers[key]), multiple


def _without_deltas(term: Term) -> tuple[Term, int]:
    for place, factor in enumerate(term):
        if factor.symbol.name == DELTA:
            low, high = sorted(factor.indices)
            rest = term[:place] + term[place + 1 :]
            if low == high < 0 or low >= FIXED:
                rest, count = _without_deltas(rest)
                return rest, count * (factor.symbol.shape[0] if low < 0 else low == high)
            if low < 0:
                return _without_deltas(renamed(rest, {low: high}))
            term = (*term[:place], factor._replace(indices=(low, high)), *rest[place:])
    return term, 1


def _walk(term: Term, start: int) -> list[int]:
    """Return the places that summed indices reach from one factor, in the order of its slots."""
    reached = [start]
    for place in reached:
        for i in term[place].indices:
            if i < 0:
                reached += [n for n, f in enumerate(term) if i in f.indices and n not in reached]
    return reached


@lru_cache(maxsize=1 << 16)
def _least(piece: Term) -> tuple[Term, int]:
    """Return the least way to write a connected term, and its sign; 0 if it has both signs.

    A first factor and an order of each factor's slots fix a walk, and so the summed indices.
    """
    choices = [_slot_orders(factor) for factor in piece]
    if prod(map(len, choices)) > MAX_SLOT_ORDERS:
        raise LimitError("a term has too many symmetric factors")
    first = min(factor[:2] for factor in piece)
    starts = [n for n, factor in enumerate(piece) if factor[:2] == first]
    signs: dict[Term, int] = {}
    for choice, start in product(product(*choices), starts):
        ordered, sign = tuple(f for f, _ in choice), prod(sign for _, sign in choice)
        way = tuple(ordered[n] for n in _walk(ordered, start))
        if signs.setdefault(from_minus_one(way), sign) != sign:
            return piece, 0
    least = min(signs, key=lambda way: ([(i < 0, abs(i)) for i in indices_of(way)], way))
    return least, signs[least]


def _slot_orders(factor: Factor) -> list[tuple[Factor, int]]:
    return [(factor, 1)] + [
        (factor._replace(indices=tuple(factor.indices[slot] for slot in order)), sign)
        for order, sign in factor.symbol.symmetry
    ]


def from_minus_one(piece: Term) -> Term:
    """Number the summed indices -1, -2, ... in the order in which they appear."""
    summed = dict.fromkeys(i for i in indices_of(piece) if i < 0)
    return renamed(piece, {i: -n for n, i in enumerate(summed, 1)})
