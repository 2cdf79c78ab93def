"""Sums of canonical terms, and their arithmetic."""

from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from math import comb

from rgic.canonical.indexed import Index, canonical_term
from rgic.errors import LimitError, RgicError
from rgic.superspace.algebra import budget
from rgic.superspace.algebra.objects import SQRT2, THETA, THETABAR, Factor, Head, I, fresh
from rgic.superspace.algebra.rules import Number, shrink, substitute

Constants = tuple[tuple[Head, int], ...]
"""The powers of I, sqrt2 and the declared constants that commute and have no index."""

Monomial = tuple[Constants, tuple[Factor, ...]]
Sum = dict[Monomial, Number]
"""Canonical monomials, with dummies 1, 2, ..., and their nonzero coefficients. Never changed."""

Raw = tuple[Number, Constants, Sequence[Factor]]
"""A term in any form. The other end of a dummy may be in a factor that is yet to be added."""

ONE: Sum = {((), ()): 1}
_SQUARES = {I: -1, SQRT2: 2}
_APART = 1 << 16  # above the dummies of any canonical term, and below the fresh ones


def collect(terms: Iterable[Raw]) -> Sum:
    """Bring terms to canonical form, and add up the like ones."""
    total: Sum = {}
    for coefficient, constants, factors in terms:
        slots = sum(len(indices) for _, indices in factors)
        budget.spend(1 + len(factors) // 8 + (4 + slots + slots * slots // 12 if slots else 0))
        if len(factors) + slots // 2 > budget.MAX_FACTORS:
            raise LimitError(f"a term has more than {budget.MAX_FACTORS} factors and dummies")
        scale, shrunk = shrink(factors)
        sign, canonical = canonical_term(shrunk) if scale else (0, ())
        if sign:
            number, powers = _merge(constants)
            key = (powers, canonical)
            total[key] = total.get(key, 0) + coefficient * (number * sign * scale)
    return _nonzero(total)


def term(coefficient: Number, *factors: Factor, times: Sequence[Head] = ()) -> Sum:
    """Return one term, `times` some constants."""
    return collect([(coefficient, tuple((head, 1) for head in times), factors)])


def raw(terms: Sum, images: Mapping[Index, Index] | None = None, apart: bool = False) -> list[Raw]:
    """List the terms with their free indices replaced; `apart` moves their dummies out of reach."""
    listed: list[Raw] = []
    for (constants, factors), coefficient in terms.items():
        changes = dict(images or {})
        if apart:
            dummies = [x for _, indices in factors for x in indices if isinstance(x, int)]
            changes.update({x: x + _APART if x > 0 else x - _APART for x in dummies})
        listed.append(
            (coefficient, constants, substitute(factors, changes) if changes else factors)
        )
    return listed


def add(*parts: Sum) -> Sum:
    """Return the sum."""
    total: Sum = {}
    for part in parts:
        budget.spend(len(part) // 4)
        for monomial, coefficient in part.items():
            total[monomial] = total.get(monomial, 0) + coefficient
    return _nonzero(total)


def scaled(number: Number, terms: Sum) -> Sum:
    """Return a rational multiple."""
    budget.spend(len(terms) // 4)
    return _nonzero({monomial: number * coefficient for monomial, coefficient in terms.items()})


def multiply(left: Sum, right: Sum, summed: Mapping[str, bool] | None = None) -> Sum:
    """Return the product. `summed` has the indices that both hold, and if each is up in `left`."""
    ends: dict[Index, int] = {x: fresh() * (1 if up else -1) for x, up in (summed or {}).items()}
    lefts = _by_degree(raw(left, ends))
    rights = _by_degree(raw(right, {x: -end for x, end in ends.items()}, apart=True))
    blocks = [
        (some, others)
        for (i, j), some in lefts.items()
        for (k, l), others in rights.items()
        if i + k <= 2 and j + l <= 2
    ]
    budget.require(sum(len(a) * (len(b) + _weight(b)) + len(b) * _weight(a) for a, b in blocks))
    return collect(
        (a[0] * b[0], a[1] + b[1], (*a[2], *b[2]))
        for some, others in blocks
        for a in some
        for b in others
    )


def power(base: Sum, exponent: int) -> Sum:
    """Return a power of a sum without free indices."""
    if exponent < 0:
        base, exponent = invert(base), -exponent
    # Terms that each hold a factor of their own, and none that anticommutes, never combine.
    even = [{*dict(c), *dict(f)} - {*_SQUARES} for c, f in base if not any(h.odd for h, _ in f)]
    distinct = len({min(heads, key=lambda head: head.key) for heads in even if len(heads) == 1})
    budget.require(distinct * comb(distinct + exponent - 1, distinct) if exponent else 0)
    result = ONE
    for _ in range(exponent):
        result = multiply(result, base)
    return result


def invert(terms: Sum) -> Sum:
    """Return the inverse of a nonzero number in Q(i, sqrt2), times powers of constants."""
    if not terms:
        raise RgicError("division by zero")
    symbols = {tuple(item for item in powers if item[0] not in _SQUARES) for powers, _ in terms}
    if len(symbols) > 1 or any(factors for _, factors in terms):
        raise RgicError("only numbers and products of constants can be divided by")
    inverse = ONE
    for root in _SQUARES:
        if len(terms) > 1:
            other = {key: -c if (root, 1) in key[0] else c for key, c in terms.items()}
            inverse, terms = multiply(inverse, other), multiply(terms, other)
    (((powers, _), coefficient),) = terms.items()
    last = collect([(1 / Fraction(coefficient), tuple((h, -n) for h, n in powers), ())])
    return multiply(inverse, last)


def theta_degree(factors: Sequence[Factor]) -> tuple[int, int]:
    """Count the thetas and the thetabars."""
    heads = [head for head, _ in factors]
    return heads.count(THETA), heads.count(THETABAR)


def _by_degree(terms: list[Raw]) -> dict[tuple[int, int], list[Raw]]:
    found: dict[tuple[int, int], list[Raw]] = {}
    for item in terms:
        found.setdefault(theta_degree(item[2]), []).append(item)
    return found


def _weight(terms: list[Raw]) -> int:
    return sum(len(f) // 8 + sum(len(indices) for _, indices in f) for _, _, f in terms)


def _merge(constants: Constants) -> tuple[Number, Constants]:
    powers: dict[Head, int] = {}
    for head, exponent in constants:
        powers[head] = powers.get(head, 0) + exponent
    number: Number = 1
    for root, square in _SQUARES.items():
        if powers.get(root, 0) not in (0, 1):
            half, powers[root] = divmod(powers[root], 2)
            number *= Fraction(square) ** half
    if any(abs(exponent) > budget.MAX_EXPONENT for exponent in powers.values()):
        raise LimitError(f"a constant has a power above {budget.MAX_EXPONENT}")
    return number, tuple(sorted((p for p in powers.items() if p[1]), key=lambda p: p[0].key))


def _nonzero(terms: Sum) -> Sum:
    for c in terms.values():
        if max(c.numerator.bit_length(), c.denominator.bit_length()) > budget.MAX_BITS:
            raise LimitError(f"a coefficient has more than {budget.MAX_BITS} bits")
    return {monomial: coefficient for monomial, coefficient in terms.items() if coefficient}
