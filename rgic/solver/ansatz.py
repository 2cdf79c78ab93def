"""The monomials of an ansatz in the components, and their grades."""

import random
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from rgic.flow.flow import Flow
from rgic.flow.gradings import gradings
from rgic.flow.polynomials import Monomial
from rgic.kernels.base import Hashes, Ints
from rgic.kernels.monomials import enumerate_monomials
from rgic.solver.plan import Shape

WORD = 1 << 64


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
    images: Hashes  # the grade under each symmetry by which buckets are left out
    by_class: Ints
    class_starts: Ints
    bounds: Ints

    @classmethod
    def of(
        cls,
        signs: Mapping[int, int],
        shape: Shape,
        grades: Grades,
        symmetries: Sequence[Sequence[int]] = (),
        classes: int = 256,
    ) -> "Letters":
        """`signs` is 1 for a variable with positive powers only, and 2 for one with both.

        A bucket is left out if one of the `symmetries`, which are permutations of the variables,
        maps it to a bucket with a lower hash. So at least one of each orbit stays.
        """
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
        moved = np.array(symmetries, np.int64).reshape(len(symmetries), len(weights)).T[variable]
        images = np.ascontiguousarray(weights[moved] * exponent.view(np.uint64)[:, None])
        own_class = (grade % classes).astype(np.int64)
        by_class = np.lexsort((-variable, own_class))
        starts = np.searchsorted(own_class[by_class], np.arange(classes + 1))
        bounds = np.array([shape.max_term, shape.max_degree, shape.exempt], np.int64)
        return cls(variable, exponent, grade, images, by_class, starts, bounds)

    def enumerate(self, target: int, mask: int = WORD - 1) -> Ints:
        """Return the monomials, as rows of letters, with that grade on the bits of `mask`."""
        described = (self.variable, np.abs(self.exponent), self.grade, self.images)
        indexed = (self.by_class, self.class_starts, self.bounds)
        return enumerate_monomials(*described, *indexed, np.uint64(target), np.uint64(mask))

    def monomials(self, rows: Ints) -> list[Monomial]:
        pairs = list(zip(self.variable.tolist(), self.exponent.tolist(), strict=True))
        return [tuple([pairs[i] for i in row if i >= 0]) for row in rows.tolist()]
