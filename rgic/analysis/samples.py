"""Values and gradients of expressions at many random points of a boundary, modulo a prime."""

import math
import random
from collections.abc import Sequence
from fractions import Fraction
from typing import Any

import numpy as np
from flint import fmpz_mod_ctx, fmpz_mod_mat, nmod_mat

from rgic.analysis.boundary import Boundary
from rgic.flow.flow import Point
from rgic.flow.residues import bounded_fraction, random_prime
from rgic.language import ir
from rgic.language.algebra import Algebra, Dual, Duals

Array = Any  # of int64 for a prime of WORD bits, and of Python integers for a larger one
WORD = 31
_power = np.frompyfunc(pow, 3, 1)


class Batch:
    """One residue for each point; a rate has a row of them for each direction."""

    __slots__ = ("prime", "values")

    def __init__(self, values: Array, prime: int) -> None:
        self.values, self.prime = values % prime, prime

    def __add__(self, other: "Batch") -> "Batch":
        return Batch(self.values + other.values, self.prime)

    def __neg__(self) -> "Batch":
        return Batch(-self.values, self.prime)

    def __sub__(self, other: "Batch") -> "Batch":
        return self + -other

    def __mul__(self, other: "Batch | int") -> "Batch":
        factor = other % self.prime if isinstance(other, int) else other.values
        return Batch(self.values * factor, self.prime)

    def __truediv__(self, other: "Batch") -> "Batch":
        return self * other**-1

    def __pow__(self, exponent: int) -> "Batch":
        if exponent < 0 and not self.values.all():
            raise ZeroDivisionError
        values = _power(self.values.astype(object), exponent, self.prime)
        return Batch(values.astype(self.values.dtype), self.prime)


class Batches(Algebra):
    """A logarithm or a root is a scrambling of its argument, so only equal ones are related."""

    def __init__(self, bits: int, points: int, mirrored: bool = False) -> None:
        self.rng, self.points = random.Random(bits), points
        self.prime, unit = random_prime(bits, self.rng)
        self.unit = -unit % self.prime if mirrored else unit
        self._type = np.int64 if bits <= WORD else object
        self.zero = self.number(Fraction(0))

    def random(self, *rows: int) -> Batch:
        values = [self.rng.randrange(1, self.prime) for _ in range(math.prod(rows) * self.points)]
        return Batch(np.array(values, self._type).reshape(*rows, self.points), self.prime)

    def number(self, value: Fraction) -> Batch:
        residue = value.numerator * pow(value.denominator, -1, self.prime) % self.prime
        return Batch(np.full(self.points, residue, self._type), self.prime)

    def imaginary(self) -> Batch:
        return self.number(Fraction(self.unit))

    def log(self, x: Batch) -> Batch:
        return self._scrambled(x, 1)

    def root(self, x: Batch, exponent: Fraction) -> Batch:
        whole, part = divmod(exponent.numerator, exponent.denominator)
        return x**whole * self._scrambled(x, exponent.denominator) ** part

    def raised(self, x: Batch, exponent: Batch) -> Batch:
        return self._scrambled(x, 0) * self._scrambled(exponent + x * 7919, 0)

    def _scrambled(self, x: Batch, kind: int) -> Batch:
        if not x.values.all():
            raise ArithmeticError("a logarithm or a root of zero")
        return (x + self.number(Fraction(1234567 + kind))) ** 987654321


class Sampler:
    """Random points of a boundary, always the same ones."""

    def __init__(self, boundary: Boundary, bits: int, points: int, mirrored: bool = False) -> None:
        self.boundary, self.field = boundary, Batches(bits, points, mirrored)
        self.prime = self.field.prime
        self.point = boundary.point(self.field, lambda _: self.field.random())
        self._tangents: dict[int, Point] = {}

    def values(self, node: ir.Expr) -> Array:
        """Return the value at each point."""
        return self.point.evaluator.scalar(node).values

    def gradients(self, nodes: Sequence[ir.Expr], directions: int) -> Array:
        """Return derivatives along random directions, indexed by point, direction and node."""
        if directions not in self._tangents:
            self._tangents[directions] = self.boundary.point(
                Duals(self.field),
                lambda g: Dual(self.point.value(g), self.field.random(directions)),
            )
        rates = [self._tangents[directions].evaluator.scalar(node).rate for node in nodes]
        still = np.zeros((directions, self.field.points), self.field.zero.values.dtype)
        return np.array([still if rate is None else rate.values for rate in rates]).T


def dependencies(matrix: Array, prime: int) -> dict[int, dict[int, int]]:
    """Return, for each column that earlier ones span, a kernel vector that is 1 there.

    Its other entries are in the columns that are independent of those before them.
    """
    rows, columns = matrix.shape
    entries = matrix.ravel().tolist()
    if prime.bit_length() <= WORD:
        reduced, rank = nmod_mat(rows, columns, entries, prime).rref()
    else:
        reduced, rank = fmpz_mod_mat(rows, columns, entries, fmpz_mod_ctx(prime)).rref()
    pivots: list[int] = []
    found = {}
    for j in range(columns if rank < columns else 0):
        if len(pivots) < rank and reduced[len(pivots), j] != 0:
            pivots.append(j)
        else:
            column = ((pivot, -int(reduced[i, j]) % prime) for i, pivot in enumerate(pivots))
            found[j] = {pivot: value for pivot, value in column if value} | {j: 1}
    return found


def small_fraction(residue: int, prime: int) -> Fraction | None:
    """Return the fraction that a residue stands for, if it is too short to be an accident."""
    return bounded_fraction(residue, prime, math.isqrt(prime >> 48))
