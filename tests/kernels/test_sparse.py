"""The enumerated ansatz and the kernel of D on it, against brute force."""

import itertools
import random

import numpy as np
import pytest
from flint import fmpq_mat

import rgic
from rgic.solver.ansatz import Grades, Letters
from rgic.solver.buckets import solve_class
from rgic.solver.field import Fields
from rgic.solver.plan import Shape
from rgic.solver.system import Shifts
from tests.planting import model_text, random_polynomial, ring, tangent_flow


def brute_force(signs, shape):
    ranges = [range(-shape.max_power * (s - 1), shape.max_power + 1) for s in signs]
    for exponents in itertools.product(*ranges):
        monomial = tuple((v, n) for v, n in enumerate(exponents) if n)
        small = len(monomial) <= shape.exempt or sum(map(abs, exponents)) <= shape.max_degree
        if 0 < len(monomial) <= shape.max_term and small:
            yield monomial


@pytest.mark.parametrize("seed", range(20))
def test_each_monomial_is_enumerated_once_and_in_its_class(seed):
    rng = random.Random(seed)
    signs = [rng.randint(1, 2) for _ in range(rng.randint(1, 5))]
    shape = Shape(rng.randint(1, 5), rng.randint(1, 3), rng.randint(1, 8), rng.choice([0, 2]))
    grades = Grades([rng.getrandbits(64) for _ in signs], 0, 0)
    letters = Letters.of(dict(enumerate(signs)), shape, grades, classes=4)
    expected = sorted(brute_force(signs, shape))
    assert shape.count(signs) == len(expected)
    for c in range(4):
        found = letters.monomials(letters.enumerate(c, 3))
        assert sorted(found) == [m for m in expected if grades.grade(m) % 4 == c]
    assert letters.monomials(letters.enumerate(grades.grade(expected[-1]))) == expected[-1:]


@pytest.mark.parametrize("seed", range(8))
def test_peeling_and_elimination_find_the_whole_kernel(seed):
    rng, context = random.Random(seed), ring(3)
    f = random_polynomial(rng, context, 2, 3)
    betas = tangent_flow(rng, [f.derivative(i) for i in range(3)], seed % 4)
    flow, shape = rgic.loads(model_text(betas))._flow, Shape(3, 4, 4)
    images = []
    for monomial in brute_force([1] * 3, shape):
        m = context.term(1, [dict(monomial).get(v, 0) for v in range(3)])
        images.append(sum(m.derivative(v) * betas[v] for v in range(3)).to_dict())
    rows = sorted({row for image in images for row in image})
    nullity = len(images) - fmpq_mat([[i.get(row, 0) for row in rows] for i in images]).rank()
    letters = Letters.of(dict.fromkeys(range(3), 1), shape, Grades.of(flow, 1), classes=2)
    system = Shifts(flow, Fields(flow, 1, 0).get(0)).system(letters)
    lengths = np.concatenate([solve_class(system, c)[0] for c in range(2)])
    assert len(lengths) == nullity >= 2
