import random

import pytest

import rgic
from tests.oracle import spans
from tests.planting import (
    NAMES,
    model_text,
    planted_logarithm,
    planted_product,
    random_polynomial,
    ring,
    tangent_flow,
)


@pytest.mark.parametrize("seed", range(6))
def test_a_planted_polynomial(seed):
    rng, n = random.Random(seed), 2 + seed % 3
    f = random_polynomial(rng, ring(n), 3, 5)
    model = rgic.loads(model_text(tangent_flow(rng, [f.derivative(i) for i in range(n)], 1)))
    assert spans(model, rgic.search(model, methods=["polynomial"]), [str(f)])


@pytest.mark.parametrize("plant", [planted_product, planted_logarithm])
@pytest.mark.parametrize(
    ("seed", "n", "degrees", "twist"),
    [
        (1, 2, (1, 1, 2), 0),
        (2, 2, (2, 2, 3), 0),
        (0, 3, (1, 1, 2), 0),
        (3, 3, (2, 1, 2), 1),
        (11, 4, (2, 1, 2), 0),
    ],
)
def test_planted_factors(plant, seed, n, degrees, twist):
    text, invariant = plant(random.Random(seed), n, degrees, twist)
    model = rgic.loads(text)
    assert rgic.verify(model, invariant)
    assert spans(model, rgic.search(model), [invariant])


@pytest.mark.parametrize("seed", range(3))
def test_an_invariant_planted_through_three_loops(seed):
    rng, context = random.Random(seed), ring(3)
    orders = [random_polynomial(rng, context, 2, 4) for _ in range(3)]
    state = rng.getstate()

    def flow_of(f):  # with the same antisymmetric matrix at every order
        rng.setstate(state)
        return tangent_flow(rng, [f.derivative(i) for i in range(len(NAMES) - 1)], 1)

    model = rgic.loads(model_text(*map(flow_of, orders)))
    assert rgic.verify(model, *map(str, orders))
    result = rgic.search(model, 3)
    assert spans(model, result, [str(orders[0])])
    assert all(len(i.orders) == 3 and rgic.verify(model, i) for i in result.invariants)


def test_the_logarithm_of_a_product_as_the_leading_order():
    model = rgic.loads(
        "real x, y\nbeta(x) = 11*x*y\nbeta(y) = 13*y^2\nbeta(x, 2) = x*y^2\nbeta(y, 2) = 0"
    )
    result = rgic.search(model, 2)
    assert spans(model, result, ["x^13/y^11"])
    assert "log" in result.invariants[0].orders[0]


def test_an_order_that_is_not_given_is_not_taken_as_zero():
    text = "real x, y\nbeta(x) = x^2\nbeta(y) = y^2\nbeta(x, 2) = 0"
    result = rgic.search(rgic.loads(text), 2)
    assert result.independent == 0 and "2-loop beta of y" in result.notes[0]
    assert rgic.search(rgic.loads(text + "\nbeta(y, 2) = 0"), 2).independent == 1


def test_a_source_is_integrated_with_invariants_as_coefficients():
    model = rgic.loads(
        """
        real a, b, z
        beta(a) = a^2
        beta(b) = 3*b^2
        beta(z) = 0
        beta(z, 2) = a^2*b
        """
    )
    result = rgic.search(model, 2)
    assert spans(model, result, ["z"])
    assert "log" in result.invariants[0].orders[1]
