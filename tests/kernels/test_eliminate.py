import random

import numpy as np
import pytest
from flint import fmpz_mat, nmod_mat

from rgic.flow.residues import random_prime
from rgic.kernels.base import PRIME_BITS
from rgic.kernels.dense import vector_inverse, vector_product, vector_sum
from rgic.kernels.eliminate import sparse_nullspace
from rgic.kernels.series import determinant_polynomial
from rgic.solver.linear import canonical_basis, nullspace
from rgic.solver.reconstruct import rational

P = random_prime(PRIME_BITS, random.Random(0))[0]


def planted(rng, rank, spare_rows, nullity):
    """A sparse integer matrix of that rank: an identity block, scrambled by a few operations."""
    matrix = np.zeros((rank + spare_rows, rank + nullity), np.int64)
    matrix[range(rank), range(rank)] = 1
    for view in (matrix, matrix.T):
        for _ in range(2 * len(view) * (len(view) > 1)):
            i, j = rng.sample(range(len(view)), 2)
            view[i] += rng.choice([-1, 1]) * view[j]
    return matrix


@pytest.mark.parametrize("seed", range(60))
def test_the_kernel_agrees_with_a_dense_exact_nullspace(seed):
    rng = random.Random(seed)
    rank, spare_rows, nullity = (rng.randint(0, 4 if seed < 30 else 40) for _ in range(3))
    matrix = planted(rng, rank, spare_rows, nullity)
    columns, rows = (np.array(part) for part in matrix.T.nonzero())
    starts = np.searchsorted(columns, np.arange(rank + nullity + 1))
    basis = sparse_nullspace(starts, rows, matrix[rows, columns] % P, len(matrix), P)
    assert basis.shape == (nullity, rank + nullity)
    assert np.array_equal(canonical_basis(basis, P), nullspace(matrix % P, P))
    if rank and nullity:
        exact, dimension = fmpz_mat(matrix.tolist()).nullspace()
        vectors = exact.transpose().tolist()[:dimension]
        assert dimension == nullity == nmod_mat(vectors + basis.tolist(), P).rank()


def test_arithmetic_agrees_with_python_integers():
    rng = random.Random(1)
    edges = [0, 1, 2, P - 2, P - 1, P // 2, P // 2 + 1]
    pairs = [(a, b) for a in edges for b in edges]
    pairs += [(rng.randrange(P), rng.randrange(P)) for _ in range(5000)]
    a, b = np.array(pairs).T.copy()
    assert vector_product(a, b, P).tolist() == [x * y % P for x, y in pairs]
    assert vector_sum(a, b, P).tolist() == [(x + y) % P for x, y in pairs]
    assert vector_inverse(a, P).tolist() == [x and pow(x, -1, P) for x, _ in pairs]


def test_interpolated_determinants_give_the_characteristic_polynomial():
    matrix = np.random.default_rng(2).integers(0, 3, (6, 6))
    values = np.array([(s * np.eye(6, dtype=int) - matrix) % P for s in range(7)])
    expected = nmod_mat(matrix.tolist(), P).charpoly().coeffs()
    assert determinant_polynomial(values, P).tolist() == list(map(int, expected))


@pytest.mark.parametrize("fraction", [(0, 1), (1, 1), (-2743, 450), (10**8, 1), (-1, 10**8)])
def test_small_fractions_are_reconstructed(fraction):
    found = rational(fraction[0] * pow(fraction[1], -1, P), P)
    assert (found or 0).as_integer_ratio() == fraction
