"""Taylor series along trajectories, and the determinants of their coefficients."""

import numpy as np

from rgic.kernels.base import Ints, add, kernel, mul, power


@kernel("(i8[:,], i8[:,], i8[:,], i8[], i8, i8)")
def trajectory_series(
    points: Ints, products: Ints, betas: Ints, wanted: Ints, length: int, p: int
) -> Ints:
    """Return the series of the wanted monomials along the flow, by point, power and monomial.

    With n variables, monomials 0..n-1 are the variables and monomial n is 1; monomial n + 1 + i
    is the product of the two earlier ones in products[i]. A row of `betas` is a variable, a
    monomial and its coefficient in that variable's beta.
    """
    n = points.shape[1]
    out = np.empty((points.shape[0], length, wanted.size), np.int64)
    series = np.zeros((n + 1 + products.shape[0], length + 1), np.int64)
    inverse = np.ones(length + 1, np.int64)
    for k in range(2, length + 1):
        inverse[k] = power(k, p - 2, p)
    series[n, 0] = 1
    for x in range(points.shape[0]):
        for v in range(n):
            series[v, 0] = points[x, v]
        for k in range(length):
            for i in range(products.shape[0]):
                a, b, total = products[i, 0], products[i, 1], 0
                for j in range(k + 1):
                    total += mul(series[a, j], series[b, k - j], p)
                series[n + 1 + i, k] = total % p
            for j in range(wanted.size):
                out[x, k, j] = series[wanted[j], k]
            for v in range(n):
                series[v, k + 1] = 0
            for t in range(betas.shape[0]):
                v, term = betas[t, 0], mul(betas[t, 2], series[betas[t, 1], k], p)
                series[v, k + 1] = add(series[v, k + 1], term, p)
            for v in range(n):
                series[v, k + 1] = mul(series[v, k + 1], inverse[k + 1], p)
    return out


@kernel("(i8[:,:,], i8)")
def determinant_polynomial(matrices: Ints, p: int) -> Ints:
    """Return the coefficients of the polynomial whose value at s is det(matrices[s]).

    The matrices are overwritten.
    """
    count, n = matrices.shape[0], matrices.shape[1]
    values = np.ones(count, np.int64)
    for s in range(count):
        a = matrices[s]
        for c in range(n):
            found = c
            while found < n - 1 and a[found, c] == 0:
                found += 1
            for j in range(c, n if found != c else c):
                a[c, j], a[found, j] = a[found, j], mul(p - 1, a[c, j], p)
            values[s] = mul(values[s], a[c, c], p)
            scale = p - power(a[c, c], p - 2, p)
            for i in range(c + 1, n):
                factor = mul(scale, a[i, c], p)
                for j in range(c + 1, n):
                    a[i, j] = add(a[i, j], mul(factor, a[c, j], p), p)
    for k in range(1, count):  # Newton's divided differences
        scale = power(k, p - 2, p)
        for s in range(count - 1, k - 1, -1):
            values[s] = mul(add(values[s], p - values[s - 1], p), scale, p)
    for k in range(count - 2, 0, -1):  # multiply out (s - k), from the inside
        for s in range(k, count - 1):
            values[s] = add(values[s], mul(p - k, values[s + 1], p), p)
    return values
