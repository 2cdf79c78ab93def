"""Dense linear algebra modulo a prime, on the kernels."""

import numpy as np
from numpy.typing import ArrayLike

from rgic.kernels.base import Ints
from rgic.kernels.dense import echelon, matrix_product, vector_product, vector_sum


def writable(matrix: ArrayLike) -> Ints:
    """Return a copy that a kernel may take and change."""
    return np.array(matrix, np.int64, order="C")


def product(a: Ints, b: Ints, p: int) -> Ints:
    return matrix_product(np.ascontiguousarray(a), np.ascontiguousarray(b), p)


def entrywise(a: Ints, b: Ints | int, p: int) -> Ints:
    """Return a*b entry by entry, with b broadcast to the shape of a."""
    other = np.empty(a.shape, np.int64)
    other[...] = b
    return vector_product(a.ravel(), other.ravel(), p).reshape(a.shape)


def difference(a: Ints, b: Ints, p: int) -> Ints:
    return vector_sum(a.ravel(), (p - b).ravel(), p).reshape(a.shape)


def pivots(matrix: Ints, p: int) -> Ints:
    """Return the columns that are independent of those before them."""
    return echelon(writable(matrix), matrix.shape[1], False, p)


def nullspace(matrix: Ints, p: int) -> Ints:
    """Return the kernel's basis, one vector to a row, that prefers the early columns.

    Each vector ends in a 1, and has a minimal support: that column and pivots before it.
    """
    reduced, width = writable(matrix), matrix.shape[1]
    bound = echelon(reduced, width, True, p)
    is_free = np.ones(width, bool)
    is_free[bound] = False
    free = np.flatnonzero(is_free)
    basis = np.zeros((free.size, width), np.int64)
    basis[np.arange(free.size), free] = 1
    basis[:, bound] = -reduced[: bound.size, free].T % p
    return basis


def canonical_basis(vectors: Ints, p: int) -> Ints:
    """Return the basis of the same row space that `nullspace` would give."""
    reduced = writable(vectors[:, ::-1])
    rank = echelon(reduced, reduced.shape[1], True, p).size
    return writable(reduced[:rank][::-1, ::-1])


def modulo(span: list[Ints], columns: list[Ints], p: int) -> Ints:
    """Return the columns in coordinates for the quotient by the columns of `span`."""
    width = sum(block.shape[1] for block in span)
    matrix = np.ascontiguousarray(np.hstack([*span, *columns]))
    return writable(matrix[echelon(matrix, width, False, p).size :, width:])


class Span:
    """A growing set of vectors, which tells whether another is a combination of them."""

    def __init__(self, size: int, p: int) -> None:
        self._p, self._rows, self._pivots = p, np.zeros((0, size), np.int64), np.zeros(0, np.int64)

    def holds(self, vector: Ints) -> bool:
        return np.array_equal(product(vector[None, self._pivots], self._rows, self._p)[0], vector)

    def add(self, vectors: Ints) -> None:
        rows = writable(np.vstack([self._rows, vectors]))
        self._pivots = echelon(rows, rows.shape[1], True, self._p)
        self._rows = rows[: self._pivots.size]
