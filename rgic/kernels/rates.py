"""The right-hand side of a flow, in floating point."""

import numpy as np
from numpy.typing import NDArray

from rgic.kernels.base import Ints, kernel

Complexes = NDArray[np.complex128]


@kernel("void(int64[], complex128[], int64[], int64[], complex128[], complex128[])")
def polynomial_values(
    rows: Ints, coefficients: Complexes, starts: Ints, factors: Ints, x: Complexes, out: Complexes
) -> None:
    """Add each term t to out[rows[t]].

    Term t is coefficients[t] times the x[j] with j in factors[starts[t]:starts[t + 1]]; a power
    repeats its j. Changes only out. Linear in the size of factors.
    """
    for t in range(rows.size):
        term = coefficients[t]
        for f in range(starts[t], starts[t + 1]):
            term *= x[factors[f]]
        out[rows[t]] += term
