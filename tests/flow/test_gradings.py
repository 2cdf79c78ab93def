import random

import pytest
from flint import fmpz_mat

import rgic
from rgic.flow.gradings import gradings, null_lattice


@pytest.mark.parametrize("seed", range(20))
def test_the_null_lattice_has_the_dense_nullity_and_solves_each_condition(seed):
    rng = random.Random(seed)
    size = rng.randint(1, 12)
    rows = [
        [rng.choice([0, 0, 0, 1, -1, 3]) for _ in range(size)] for _ in range(rng.randint(1, 9))
    ]
    basis = null_lattice(size, [list(enumerate(row)) for row in rows])
    dense = [[vector.get(i, 0) for i in range(size)] for vector in basis]
    assert len(basis) == size - fmpz_mat(rows).rank() == (fmpz_mat(dense).rank() if dense else 0)
    assert not any(sum(row[i] * w for i, w in v.items()) for v in basis for row in rows)


@pytest.mark.parametrize(("name", "count"), [("pmssm", 3), ("sm", 15), ("mssm", 18)])
def test_the_gradings_of_the_shipped_models(name, count):
    assert len(gradings(rgic.load(name)._flow)) == count
