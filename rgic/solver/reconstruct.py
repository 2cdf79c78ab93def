"""From solutions modulo primes to exact ones, with rational functions of the symbols."""

import itertools
from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import partial
from typing import TypeVar

import numpy as np

from rgic.flow.polynomials import Monomial, Polynomial, times, whole_scale
from rgic.flow.ratios import Ratios
from rgic.solver.field import Field, Fields
from rgic.solver.linear import entrywise, nullspace

Key = TypeVar("Key", bound=Hashable)
Solve = Callable[[Field], Mapping[Key, int] | None]  # None where the field is special
Parts = dict[tuple[Key, bool, Monomial], int]  # by key, numerator or denominator, and monomial

_MARGIN = 1 << 20  # how much smaller than the modulus a fraction must be to be believed
MAX_UNKNOWNS = 1000  # coefficients in the numerator and denominator of one rational function


def reconstruct(
    fields: Fields, symbols: Sequence[int], solve: Solve[Key], primes: int
) -> tuple[dict[Key, Polynomial], list[Polynomial]] | None:
    """Return the exact vector that `solve` gives modulo primes, or None if `primes` do not do.

    The vector is scaled to coprime polynomials with integer coefficients; the irreducible
    factors of the denominator that this cleared are returned with it. `symbols` are the
    generators that it may depend on, the imaginary unit among them.
    """
    combined: Parts[Key] = {}
    modulus, previous = 1, None
    for index in range(primes):
        parts = _at_prime(fields, index, symbols, solve)
        if not parts and not combined:
            return None
        if not parts or (combined and parts.keys() != combined.keys()):
            continue
        p = fields.get(index).prime
        inverse = pow(modulus, -1, p)
        for key, residue in parts.items():
            known = combined.get(key, 0)
            combined[key] = known + modulus * ((residue - known) * inverse % p)
        modulus *= p
        found = _fractions(list(combined.values()), modulus)
        if found and (index == 0 or found == previous):
            return _cleared(dict(zip(combined, found, strict=True)), symbols, fields.get(0))
        previous = found
    return None


def rational(residue: int, modulus: int) -> Fraction | None:
    """Return the one conspicuously small fraction with that residue, if there is one."""
    (r0, t0), (r1, t1) = (modulus, 0), (residue % modulus, 1)
    best, largest = None, _MARGIN
    while r1 and r0 > largest:
        if (quotient := r0 // r1) > largest:
            best, largest = Fraction(r1, t1), quotient
        (r0, t0), (r1, t1) = (r1, t1), (r0 - quotient * r1, t0 - quotient * t1)
    return best


def _fractions(residues: list[int], modulus: int) -> list[Fraction] | None:
    """The entries of a vector share most of their denominator, so each helps with the next."""
    found, common = [], 1
    for residue in residues:
        if (scaled := rational(residue * common, modulus)) is None:
            return None
        found.append(scaled / common)
        common *= scaled.denominator
    return found


def _at_prime(fields: Fields, index: int, symbols: Sequence[int], solve: Solve[Key]) -> Parts[Key]:
    base = fields.get(index)
    if not (first := solve(base)):
        return {}
    other = fields.get(index, 1).constants
    varied = {g: solve(_with_value(base, g, other[g - base.first])) or {} for g in symbols}
    samples: list[tuple[Field, Mapping[Key, int]]] = []
    variants = iter(range(8 * MAX_UNKNOWNS))

    def values(key: Key, count: int) -> list[tuple[Field, int]]:
        misses = 0
        while len(samples) < count and misses < 40:
            field = fields.get(index, next(variants))
            if (found := solve(field)) and found.keys() == first.keys():
                samples.append((field, found))
            misses = 0 if samples and samples[-1][0] is field else misses + 1
        return [(field, found[key]) for field, found in samples[:count]]

    parts: Parts[Key] = {}
    for key, residue in first.items():
        active = [g for g in symbols if varied[g].get(key) != residue]
        if not active:
            parts[key, True, ()] = residue
        elif function := _interpolate(base, active, partial(values, key)):
            parts |= {(key, *part): c for part, c in function.items()}
        else:
            return {}
    return parts


def _with_value(field: Field, generator: int, value: int) -> Field:
    at = generator - field.first
    return replace(field, constants=(*field.constants[:at], value, *field.constants[at + 1 :]))


def _interpolate(
    base: Field, active: list[int], values: Callable[[int], list[tuple[Field, int]]]
) -> dict[tuple[bool, Monomial], int] | None:
    """Find the rational function of least degree that takes the sampled values."""
    p, unit = base.prime, base.first + len(base.constants) - 1
    symbols, below = [g for g in active if g != unit], list[Monomial]()
    for degree in range(100 if symbols else 1):
        for chosen in itertools.combinations_with_replacement(symbols, degree):
            below.append(times((), [(g, 1) for g in chosen]))
        above = below + [(*monomial, (unit, 1)) for monomial in below if unit in active]
        unknowns = len(above) + len(below)
        if unknowns > MAX_UNKNOWNS or len(found := values(unknowns + 3)) < unknowns + 3:
            break
        powers = np.array([[field.power(m) for m in above] for field, _ in found], np.int64)
        negated = np.array([[p - value] for _, value in found], np.int64)
        scaled = entrywise(powers[:, : len(below)], negated, p)
        if len(kernel := nullspace(np.hstack([powers, scaled]), p)):
            parts = [(True, m) for m in above] + [(False, m) for m in below]
            return {part: int(c) for part, c in zip(parts, kernel[0], strict=True) if c}
    return None


def _cleared(
    parts: dict[tuple[Key, bool, Monomial], Fraction], symbols: Sequence[int], field: Field
) -> tuple[dict[Key, Polynomial], list[Polynomial]]:
    vector: dict[Key, Polynomial] = {}
    below: dict[Key, Polynomial] = {}
    for (key, above, monomial), c in parts.items():
        (vector if above else below).setdefault(key, {})[monomial] = c
    excluded = []
    if below:
        ring = Ratios(symbols, field.first + len(field.constants) - 1)
        denominators = {key: ring.of(terms).numerator for key, terms in below.items()}
        common = ring.common_multiple(denominators.values())
        vector = {
            key: ring.polynomial(ring.of(terms).numerator * (common / denominators.get(key, 1)))
            for key, terms in vector.items()
        }
        excluded = [ring.polynomial(factor) for factor, _ in common.factor()[1]]
    return primitive(vector), excluded


def primitive(vector: Mapping[Key, Polynomial]) -> dict[Key, Polynomial]:
    """Scale a vector so that its coefficients are coprime integers, the first one positive."""
    numbers = [c for terms in vector.values() for c in terms.values()]
    scale = whole_scale(numbers) * (1 if numbers[0] > 0 else -1)
    return {key: {m: c * scale for m, c in terms.items()} for key, terms in vector.items()}
