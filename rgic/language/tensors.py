"""Scalars, matrices and tensors with entries in any algebra. A misfit raises `ShapeError`."""

import itertools
import math
from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from typing import NamedTuple

from rgic import limits
from rgic.language.algebra import Algebra, Scalar

Shape = tuple[int, ...]


class ShapeError(Exception):
    """Shapes do not fit. The evaluator adds the place."""


class Tensor(NamedTuple):
    """Entries in row-major order. A scalar has shape (), and a vector is a column (n, 1).

    `labels` names the axes of a value in index notation, such as L[i,j,k].
    """

    shape: Shape
    entries: list[Scalar]
    labels: tuple[str, ...] = ()

    def map(self, function: Callable[[Scalar], Scalar]) -> "Tensor":
        return Tensor(self.shape, [function(x) for x in self.entries], self.labels)

    def describe(self) -> str:
        if self.labels:
            return f"a term with free indices {','.join(self.labels)}"
        size = "x".join(map(str, self.shape))
        return f"a {size} {'matrix' if len(self.shape) == 2 else 'tensor'}" if size else "a scalar"


def scalar(x: Scalar) -> Tensor:
    return Tensor((), [x])


def shaped(shape: Shape, entries: list[Scalar]) -> Tensor:
    """Return the value of a declared shape: a vector is a column, and 1x1 is a scalar."""
    return Tensor(() if len(entries) == 1 else (*shape, 1) if len(shape) == 1 else shape, entries)


def indices(shape: Shape) -> Iterator[tuple[int, ...]]:
    return itertools.product(*map(range, shape))


def identity(algebra: Algebra, size: int, x: Scalar) -> Tensor:
    entries = [algebra.zero] * (size * size)
    entries[:: size + 1] = [x] * size
    return Tensor((size, size), entries)


def side(a: Tensor) -> int:
    """Return the size of a square matrix; a scalar counts as 1x1."""
    if a.labels or (a.shape and (len(a.shape) != 2 or a.shape[0] != a.shape[1])):
        raise ShapeError(f"expected a square matrix, not {a.describe()}")
    return a.shape[0] if a.shape else 1


def fit(algebra: Algebra, a: Tensor, like: Tensor) -> Tensor:
    """Return `a` laid out as `like`, to be added to it; a scalar multiplies the identity."""
    if a.labels and sorted(a.labels) == sorted(like.labels):
        a = arranged(a, like.labels)
    elif not a.shape and like.shape and a.entries[0] is algebra.zero:
        return like.map(lambda _: algebra.zero)
    elif not a.shape and not like.labels and len(like.shape) == 2 and len(set(like.shape)) == 1:
        a = identity(algebra, like.shape[0], a.entries[0])
    if (a.shape, a.labels) != (like.shape, like.labels):
        raise ShapeError(f"expected {like.describe()}, not {a.describe()}")
    return a


def multiply(algebra: Algebra, a: Tensor, b: Tensor) -> Tensor:
    if not a.shape or not b.shape:
        (x,), other = (a.entries, b) if not a.shape else (b.entries, a)
        return Tensor(other.shape, [algebra.times(x, y) for y in other.entries], other.labels)
    if a.labels and b.labels:
        return _contract(algebra, a, b)
    if a.labels or b.labels or len(a.shape) != 2 or len(b.shape) != 2 or a.shape[1] != b.shape[0]:
        raise ShapeError(f"cannot multiply {a.describe()} by {b.describe()}")
    return shaped((a.shape[0], b.shape[1]), _matrix_product(algebra, a, b, a.shape[1]))


def transpose(a: Tensor) -> Tensor:
    if a.labels or len(a.shape) > 2:
        raise ShapeError(f"cannot transpose {a.describe()}")
    if not a.shape:
        return a
    rows, columns = a.shape
    return Tensor((columns, rows), [x for j in range(columns) for x in a.entries[j::columns]])


def trace(algebra: Algebra, a: Tensor) -> Scalar:
    return algebra.total(a.entries[:: side(a) + 1])


def determinant(algebra: Algebra, a: Tensor) -> Scalar:
    n = side(a)
    return algebra.dot(a.entries[:n], _adjugate(algebra, a, 1)[::n])


def adjugate(algebra: Algebra, a: Tensor) -> Tensor:
    return Tensor(a.shape, _adjugate(algebra, a, side(a)))


def inverse(algebra: Algebra, a: Tensor) -> Tensor:
    n, adjoint = side(a), adjugate(algebra, a)
    scale = algebra.dot(a.entries[:n], adjoint.entries[::n]) ** -1
    return adjoint.map(lambda x: algebra.times(x, scale))


def matrix_power(algebra: Algebra, a: Tensor, exponent: int) -> Tensor:
    if exponent == 0:
        return identity(algebra, side(a), algebra.number(Fraction(1)))
    result = base = inverse(algebra, a) if exponent < 0 or not side(a) else a
    for bit in bin(abs(exponent))[3:]:
        result = multiply(algebra, result, result)
        if bit == "1":
            result = multiply(algebra, result, base)
    return result


def select(algebra: Algebra, a: Tensor, index: Sequence[int | str]) -> Tensor:
    """Return a[index]: a number (from 0) picks, a name labels, and a repeated name is summed."""
    shape = a.shape or (1,) * len(index)
    if len(index) == 1 and len(shape) == 2 and 1 in shape:
        shape = (max(shape),)
    if a.labels or len(index) != len(shape):
        given = "one index" if len(index) == 1 else f"{len(index)} indices"
        raise ShapeError(f"{a.describe()} does not take {given}")
    offset, sizes, steps = 0, dict[str, int](), dict[str, int]()
    for i, size, step in zip(index, shape, _strides(shape), strict=True):
        if isinstance(i, int):
            if not 0 <= i < size:
                raise ShapeError(f"index {i + 1} is outside 1..{size}")
            offset += i * step
        elif sizes.setdefault(i, size) != size or index.count(i) > 2:
            raise ShapeError(f"index {i} cannot be summed over these axes")
        else:
            steps[i] = steps.get(i, 0) + step
    free = tuple(i for i in sizes if index.count(i) == 1)
    summed = _offsets([(sizes[i], steps[i]) for i in sizes if i not in free])
    starts = _offsets([(sizes[i], steps[i]) for i in free])
    entries = [algebra.total([a.entries[offset + s + t] for t in summed]) for s in starts]
    return Tensor(tuple(sizes[i] for i in free), entries, free)


def arranged(a: Tensor, labels: Sequence[str]) -> Tensor:
    """Return a labelled tensor with its axes in the given order."""
    axes = dict(zip(a.labels, zip(a.shape, _strides(a.shape), strict=True), strict=True))
    entries = [a.entries[i] for i in _offsets([axes[label] for label in labels])]
    return Tensor(tuple(axes[label][0] for label in labels), entries, tuple(labels))


def _contract(algebra: Algebra, a: Tensor, b: Tensor) -> Tensor:
    shared = [label for label in a.labels if label in b.labels]
    left = arranged(a, [label for label in a.labels if label not in shared] + shared)
    right = arranged(b, shared + [label for label in b.labels if label not in shared])
    kept, n = len(left.shape) - len(shared), len(shared)
    if left.shape[kept:] != right.shape[:n]:
        raise ShapeError(f"the summed indices {','.join(shared)} differ in size")
    shape = left.shape[:kept] + right.shape[n:]
    if math.prod(shape) > 100 * limits.COMPONENTS:
        raise OverflowError("this product has too many free indices; sum over some first")
    entries = _matrix_product(algebra, left, right, math.prod(right.shape[:n]))
    return Tensor(shape, entries, left.labels[:kept] + right.labels[n:])


def _matrix_product(algebra: Algebra, a: Tensor, b: Tensor, inner: int) -> list[Scalar]:
    width = len(b.entries) // inner
    rows = [a.entries[i : i + inner] for i in range(0, len(a.entries), inner)]
    columns = [b.entries[j::width] for j in range(width)]
    return [algebra.dot(row, column) for row in rows for column in columns]


def _adjugate(algebra: Algebra, a: Tensor, columns: int) -> list[Scalar]:
    """Return the adjugate's entries, of which only the first `columns` columns are filled."""
    n, one = side(a), algebra.number(Fraction(1))
    if n > 8:  # Faddeev and LeVerrier: n matrix products instead of 2^n minors
        m = identity(algebra, n, one)
        for k in range(1, n):
            m = multiply(algebra, a, m)
            shift = algebra.times(trace(algebra, m), algebra.number(Fraction(-1, k)))
            m.entries[:: n + 1] = [algebra.total([x, shift]) for x in m.entries[:: n + 1]]
        return m.entries if n % 2 else m.map(algebra.minus).entries
    entries = [algebra.zero] * (n * n)
    for skipped in range(columns):
        minors: dict[tuple[int, ...], Scalar] = {(): one}
        for size, row in enumerate([i for i in range(n) if i != skipped], 1):
            for chosen in itertools.combinations(range(n), size):
                smaller = [minors[chosen[:k] + chosen[k + 1 :]] for k in range(size)]
                signed = [
                    algebra.minus(x) if (size - k) % 2 == 0 else x for k, x in enumerate(smaller)
                ]
                minors[chosen] = algebra.dot([a.entries[row * n + j] for j in chosen], signed)
        for j in range(n):
            minor = minors[tuple(k for k in range(n) if k != j)]
            entries[j * n + skipped] = algebra.minus(minor) if (j + skipped) % 2 else minor
    return entries


def _strides(shape: Shape) -> list[int]:
    return [math.prod(shape[axis + 1 :]) for axis in range(len(shape))]


def _offsets(axes: list[tuple[int, int]]) -> list[int]:
    offsets = [0]
    for size, step in axes:
        offsets = [offset + i * step for offset in offsets for i in range(size)]
    return offsets
