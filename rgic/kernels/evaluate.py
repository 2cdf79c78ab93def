"""Values of monomials and of traces at many points, each with its rate along a direction."""

import numpy as np

from rgic.kernels.base import Ints, add, kernel, mul, power


@kernel("(i8[], i8[], i8[], i8[:,:,], i8, i8)")
def monomial_values(
    starts: Ints, atoms: Ints, exponents: Ints, table: Ints, points: int, p: int
) -> Ints:
    """Return [values, rates], each indexed by monomial and point.

    Monomial i is the product of atoms[s]^exponents[s] for starts[i] <= s < starts[i + 1].
    table[atom] holds three rows over the points: its value, the inverse, and rate/value.
    """
    out = np.zeros((2, starts.size - 1, points), np.int64)
    for i in range(starts.size - 1):
        for x in range(points):
            value, rate = 1, 0
            for s in range(starts[i], starts[i + 1]):
                n = exponents[s]
                value = mul(value, power(table[atoms[s], 1 if n < 0 else 0, x], abs(n), p), p)
                rate = add(rate, mul(n + p if n < 0 else n, table[atoms[s], 2, x], p), p)
            out[0, i, x], out[1, i, x] = value, mul(value, rate, p)
    return out


@kernel("(i8[:,], i8[:,], i8[:,:,:,:,], i8)")
def word_traces(words: Ints, shapes: Ints, letters: Ints, p: int) -> Ints:
    """Return [values, rates] of the traces of products of matrices, by word and point.

    A row of `words` lists letters and is padded with at least one -1. letters[l, 0] is a matrix
    of shapes[l], padded with zeros, and letters[l, 1] its rate; the last axis runs over the
    points. A word reuses the product of the prefix that it shares with the word before it.
    """
    side, points = letters.shape[2], letters.shape[4]
    out = np.zeros((2, words.shape[0], points), np.int64)
    prefix = np.zeros((words.shape[1] + 1, 2, side, side, points), np.int64)
    for i in range(side):
        for x in range(points):
            prefix[0, 0, i, i, x] = 1
    for w in range(words.shape[0]):
        depth, height = 0, shapes[words[w, 0], 0]
        while w and words[w, depth] >= 0 and words[w, depth] == words[w - 1, depth]:
            depth += 1
        while words[w, depth] >= 0:
            a, b, c = prefix[depth], letters[words[w, depth]], prefix[depth + 1]
            for i in range(height):
                for j in range(shapes[words[w, depth], 1]):
                    for x in range(points):
                        value, rate = 0, 0
                        for k in range(shapes[words[w, depth], 0]):
                            value = add(value, mul(a[0, i, k, x], b[0, k, j, x], p), p)
                            rate = add(rate, mul(a[0, i, k, x], b[1, k, j, x], p), p)
                            rate = add(rate, mul(a[1, i, k, x], b[0, k, j, x], p), p)
                        c[0, i, j, x], c[1, i, j, x] = value, rate
            depth += 1
        for part in range(2):
            for i in range(height):
                for x in range(points):
                    out[part, w, x] = add(out[part, w, x], prefix[depth, part, i, i, x], p)
    return out
