"""An algebra whose scalars are residues at many points at once."""

from fractions import Fraction

import numpy as np

from rgic.kernels.base import Ints
from rgic.kernels.dense import vector_inverse, vector_product, vector_sum
from rgic.language.algebra import Algebra
from rgic.solver.field import Field


class Batch:
    """One residue for each point."""

    __slots__ = ("data", "prime")

    def __init__(self, data: Ints, prime: int) -> None:
        self.data, self.prime = data, prime

    def __add__(self, other: "Batch") -> "Batch":
        return Batch(vector_sum(self.data, other.data, self.prime), self.prime)

    def __neg__(self) -> "Batch":
        return Batch(-self.data % self.prime, self.prime)

    def __sub__(self, other: "Batch") -> "Batch":
        return self + -other

    def __mul__(self, other: "Batch | int") -> "Batch":
        data = np.full_like(self.data, other % self.prime) if isinstance(other, int) else other.data
        return Batch(vector_product(self.data, data, self.prime), self.prime)

    def __truediv__(self, other: "Batch") -> "Batch":
        return self * other**-1

    def __pow__(self, exponent: int) -> "Batch":
        if exponent == 0:
            return Batch(np.ones_like(self.data), self.prime)
        base = Batch(vector_inverse(self.data, self.prime), self.prime) if exponent < 0 else self
        result = base
        for bit in bin(abs(exponent))[3:]:
            result = result * result * base if bit == "1" else result * result
        return result


class Batches(Algebra):
    """Residues at `size` points; the last `mirrored` of them take the other root of -1."""

    def __init__(self, field: Field, size: int, mirrored: int = 0) -> None:
        self.field, self.size, self._mirrored = field, size, mirrored
        self.zero = self.constant(0)

    def constant(self, residue: int) -> Batch:
        return Batch(np.full(self.size, residue, np.int64), self.field.prime)

    def number(self, value: Fraction) -> Batch:
        return self.constant(self.field.residue(value))

    def imaginary(self) -> Batch:
        unit = self.constant(self.field.constants[-1])
        unit.data[self.size - self._mirrored :] = self.field.prime - self.field.constants[-1]
        return unit
