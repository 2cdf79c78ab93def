"""Dense vectors and matrices modulo p. Entries are in 0..p-1, on entry and on exit."""

import numpy as np

from rgic.kernels.base import Ints, add, kernel, mul, power


@kernel("(i8[], i8[], i8)")
def vector_sum(a: Ints, b: Ints, p: int) -> Ints:
    out = np.empty(a.size, np.int64)
    for i in range(a.size):
        out[i] = add(a[i], b[i], p)
    return out


@kernel("(i8[], i8[], i8)")
def vector_product(a: Ints, b: Ints, p: int) -> Ints:
    out = np.empty(a.size, np.int64)
    for i in range(a.size):
        out[i] = mul(a[i], b[i], p)
    return out


@kernel("(i8[], i8)")
def vector_inverse(a: Ints, p: int) -> Ints:
    """Invert every entry, with one exponentiation in all; zeros stay zero."""
    out = np.zeros(a.size, np.int64)
    running = 1
    for i in range(a.size):
        if a[i]:
            out[i], running = running, mul(running, a[i], p)
    running = power(running, p - 2, p)
    for i in range(a.size - 1, -1, -1):
        if a[i]:
            out[i], running = mul(out[i], running, p), mul(running, a[i], p)
    return out


@kernel("(i8[:,], i8[:,], i8)")
def matrix_product(a: Ints, b: Ints, p: int) -> Ints:
    """Return a*b. The zeros of `a` cost nothing."""
    out = np.zeros((a.shape[0], b.shape[1]), np.int64)
    for i in range(a.shape[0]):
        for k in range(a.shape[1]):
            factor = a[i, k]
            for j in range(b.shape[1] if factor else 0):
                out[i, j] = add(out[i, j], mul(factor, b[k, j], p), p)
    return out


@kernel("(i8[], i8[], i8[], i8[:,], i8)")
def sparse_product(starts: Ints, columns: Ints, values: Ints, b: Ints, p: int) -> Ints:
    """Return a*b, where row i of a has values[s] in columns[s] for starts[i] <= s < starts[i+1]."""
    out = np.zeros((starts.size - 1, b.shape[1]), np.int64)
    for i in range(starts.size - 1):
        for s in range(starts[i], starts[i + 1]):
            for j in range(b.shape[1]):
                out[i, j] = add(out[i, j], mul(values[s], b[columns[s], j], p), p)
    return out


@kernel("(i8[:,], i8, b1, i8)")
def echelon(matrix: Ints, width: int, reduced: bool, p: int) -> Ints:
    """Bring the first `width` columns to echelon form in place, and return the pivot columns.

    Pivots become 1. If `reduced`, the entries above them are cleared as well as those below.
    """
    rows, columns = matrix.shape
    pivots = np.empty(min(rows, width), np.int64)
    rank = 0
    for column in range(width):
        found = rank
        while found < rows and matrix[found, column] == 0:
            found += 1
        if found == rows:
            continue
        scale = power(matrix[found, column], p - 2, p)
        for j in range(column, columns):
            entry = mul(scale, matrix[found, j], p)
            matrix[found, j] = matrix[rank, j]
            matrix[rank, j] = entry
        lead = matrix[rank, column:]
        for i in range(0 if reduced else rank + 1, rows):
            if i != rank and matrix[i, column]:
                factor, row = p - matrix[i, column], matrix[i, column:]
                for j in range(lead.size):
                    row[j] = add(row[j], mul(factor, lead[j], p), p)
        pivots[rank] = column
        rank += 1
    return pivots[:rank]
