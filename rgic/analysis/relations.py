"""Polynomial relations among functions on a boundary, by interpolation, degree by degree.

This is the Buchberger-Moeller algorithm: a monomial is standard if its values are independent of
those before it, and only multiples of standard monomials are tried. The scalings that the
functions' image allows split each degree into small buckets.
"""

import math
import random
from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import cached_property

import numpy as np

from rgic.analysis.boundary import Boundary
from rgic.analysis.samples import WORD, Array, Sampler, dependencies, small_fraction
from rgic.flow.polynomials import whole_scale
from rgic.language import build, ir

Exponents = tuple[int, ...]
Modular = dict[Exponents, int]  # a polynomial modulo the small prime; its last term leads
Exact = dict[Exponents, tuple[Fraction, Fraction]]  # real and imaginary parts

_COLUMNS = 800  # in one bucket
_SPARE_ROWS = 4
_MONOMIAL_COST = 300  # against 1 for an entry of a matrix
_DEGREE = 40


class Image:
    """The image of a boundary under some functions. Holds the samples that searches share."""

    def __init__(self, boundary: Boundary, size: int) -> None:
        """`size` bounds the number of functions that are looked at together."""
        self.boundary, self._size = boundary, size
        self._first = Sampler(boundary, WORD, 1)
        self.prime = self._first.prime

    def with_lets(self, lets: Sequence[ir.Let]) -> "Image":
        return Image(self.boundary.with_lets(lets), self._size + len(lets))

    @cached_property
    def samples(self) -> Sampler:
        return Sampler(self.boundary, WORD, _COLUMNS + _SPARE_ROWS)

    @cached_property
    def _tangents(self) -> Sampler:
        return Sampler(self.boundary, WORD, self._size + 2)

    def circuits(self, nodes: Sequence[ir.Expr]) -> dict[int, set[int]]:
        """Return, for each function that depends on earlier ones, those it needs and itself."""
        if not nodes:
            return {}
        jacobian = self._first.gradients(nodes, self._size + 1)[0]
        return {j: set(vector) for j, vector in dependencies(jacobian, self.prime).items()}

    def weights(self, nodes: Sequence[ir.Expr]) -> list[int]:
        """Return one weight for each function, in which every relation is homogeneous.

        They are a random combination, modulo the prime, of all scalings tangent to the image.
        """
        prime, rng = self.prime, random.Random(0)
        values = np.array([self._tangents.values(node) for node in nodes]).T
        rows = [[0] * len(nodes)]
        for at, jacobian in zip(values, self._tangents.gradients(nodes, self._size), strict=True):
            for normal in dependencies(jacobian, prime).values():
                rows.append([normal.get(i, 0) * int(x) % prime for i, x in enumerate(at)])
        scalings = [(rng.randrange(prime), w) for w in dependencies(np.array(rows), prime).values()]
        return [sum(c * w.get(i, 0) for c, w in scalings) % prime for i in range(len(nodes))]


class Interpolation:
    """The relations among some functions. `effort` bounds the work, and is the same anywhere."""

    def __init__(self, image: Image, nodes: Sequence[ir.Expr], effort: int) -> None:
        self.image, self.nodes, self.effort = image, list(nodes), effort
        self.standard: list[list[Exponents]] = [[(0,) * len(nodes)]]  # by degree
        self._weights = image.weights(nodes)
        self._buckets = {0: list(self.standard[0])}
        self._powers: dict[tuple[int, int], Array] = {}

    @property
    def exhausted(self) -> bool:
        return self.effort < 0 or len(self.standard) > _DEGREE or not self.standard[-1]

    def next_degree(self) -> Iterator[Modular]:
        """Yield the new relations of the next degree, small buckets first."""
        fresh: dict[int, list[Exponents]] = {}
        for monomial in self._border():
            fresh.setdefault(self.grade(monomial, self._weights), []).append(monomial)
        self.standard.append([])
        for grade, monomials in sorted(fresh.items(), key=lambda item: len(item[1])):
            columns = self._buckets.get(grade, []) + monomials
            found = self.kernel([self.column(m, len(columns)) for m in columns])
            if found is None:
                self.effort = -1
                return
            self._buckets[grade] = [m for j, m in enumerate(columns) if j not in found]
            self.standard[-1] += self._buckets[grade][len(columns) - len(monomials) :]
            for vector in sorted(found.values(), key=len):
                yield {columns[j]: value for j, value in vector.items()}

    def kernel(self, columns: Sequence[Array]) -> dict[int, dict[int, int]] | None:
        """Return the dependencies of some columns, or None if that is too much work."""
        self.effort -= len(columns) * (len(columns) + _MONOMIAL_COST)
        if self.effort < 0 or len(columns) > _COLUMNS:
            return None
        if len(columns) == 1 and columns[0].any():
            return {}
        return dependencies(np.array(columns).T, self.image.prime)

    def column(self, monomial: Exponents, columns: int) -> Array:
        """Return a monomial's values at enough points for that many columns."""
        rows, prime = columns + _SPARE_ROWS, self.image.prime
        values = self.image.samples.values(build.ONE)[:rows]
        for i, n in enumerate(monomial):
            if n:
                values = values * self._power(i, n)[:rows] % prime
        return values

    def grade(self, monomial: Exponents, weights: Sequence[int]) -> int:
        return sum([n * w for n, w in zip(monomial, weights, strict=False)]) % self.image.prime

    def _power(self, i: int, n: int) -> Array:
        if (i, n) not in self._powers:
            values = self.image.samples.values(self.nodes[i])
            self._powers[i, n] = values * (self._power(i, n - 1) if n > 1 else 1) % self.image.prime
        return self._powers[i, n]

    def _border(self) -> list[Exponents]:
        """Return the monomials all of whose divisors are standard; later functions come later."""
        divisors: dict[Exponents, int] = {}
        for monomial in self.standard[-1]:
            for i, n in enumerate(monomial):
                multiple = (*monomial[:i], n + 1, *monomial[i + 1 :])
                divisors[multiple] = divisors.get(multiple, 0) + 1
        border = [m for m, count in divisors.items() if count == len(m) - m.count(0)]
        return sorted(border, key=lambda monomial: monomial[::-1])


def lift(boundary: Boundary, nodes: Sequence[ir.Expr], terms: Sequence[Exponents]) -> Exact | None:
    """Return the one relation among these monomials, with whole coefficients, if they are short."""
    for bits in (192, 640, 2400):
        solutions = []
        for mirrored in (False, True):
            sampler = Sampler(boundary, bits, len(terms) + 1, mirrored)
            prime = sampler.prime
            used = [i for i in range(len(nodes)) if any(monomial[i] for monomial in terms)]
            values = {i: sampler.point.evaluator.scalar(nodes[i]) for i in used}
            one = sampler.field.number(Fraction(1))
            columns = [
                math.prod((values[i] ** m[i] for i in used if m[i]), start=one) for m in terms
            ]
            vector = dependencies(np.array([c.values for c in columns]).T, prime).get(
                len(terms) - 1
            )
            if vector is None:
                return None
            solutions.append([vector.get(j, 0) for j in range(len(terms))])
            # With -i for i the solution is conjugated. The first attempt takes it to be real.
            half, twist = pow(2, -1, prime), pow(-2 * sampler.field.unit, -1, prime)
            pairs = zip(solutions[0], solutions[-1], strict=True)
            residues = [x for a, b in pairs for x in ((a + b) * half, (a - b) * twist)]
            parts = [x for r in residues if (x := small_fraction(r, prime)) is not None]
            if len(parts) == len(residues):
                parts = whole(parts)
                return dict(zip(terms, zip(parts[::2], parts[1::2], strict=True), strict=True))
    return None


def whole(values: Sequence[Fraction]) -> list[Fraction]:
    """Scale numbers, not all zero, to coprime integers of the same signs."""
    scale = whole_scale(values)
    return [x * scale for x in values]


def polynomial_expression(polynomial: Exact, nodes: Sequence[ir.Expr]) -> ir.Expr:
    terms = []
    for monomial, (real, imaginary) in polynomial.items():
        turned = build.multiply([build.number(imaginary), build.name("I")])
        powers = [(node, n) for node, n in zip(nodes, monomial, strict=False) if n]
        terms.append(build.monomial(powers, build.add([build.number(real), turned])))
    return build.add(terms)


def leading_first(polynomial: Exact) -> Exact:
    """Order the terms for reading, by degree and then by function, with the first one positive."""
    terms = sorted(polynomial, key=lambda monomial: (sum(monomial), monomial), reverse=True)
    sign = -1 if next(filter(None, polynomial[terms[0]])) < 0 else 1
    return {m: (sign * polynomial[m][0], sign * polynomial[m][1]) for m in terms}
