"""Standard forms and printed expressions, against numpy's einsum."""

import random
from fractions import Fraction

import numpy as np
import pytest

from rgic.indexed.model import Equation, model_text, to_program
from rgic.indexed.names import Names, is_free_name
from rgic.indexed.polynomial import Polynomial, delta, single
from rgic.indexed.terms import FIXED, Factor, Symbol, renamed, standard
from tests.numeric_betas import betas_at, random_point, scope_of

X, V, A = Symbol(1, "x"), Symbol(2, "v", (3,)), Symbol(3, "A", (3, 3))
H = Symbol(4, "H", (3, 3), hermitian=True)
F = Symbol(5, "F", (3, 3), symmetry=(((1, 0), -1),))
L = Symbol(6, "L", (3, 3, 3), symmetry=(((1, 0, 2), -1),))
SYMBOLS = [X, V, A, H, F, L]


def random_term(rng, free, symbols, fixed=False):
    while True:
        chosen = rng.choices(symbols, k=rng.randint(1, 5))
        spare = sum(len(symbol.shape) for symbol in chosen) - free - fixed
        if spare >= 0 and spare % 2 == 0:
            break
    indices = [*range(free), *[FIXED + 2] * fixed, *list(range(-spare // 2, 0)) * 2]
    rng.shuffle(indices)
    return tuple(
        Factor(s, not s.hermitian and rng.random() < 0.5, tuple(indices.pop() for _ in s.shape))
        for s in chosen
    )


def einsum(term, free, point):
    operands = []
    for symbol, conjugated, indices, _ in term:
        value = point[symbol.name][tuple(i - FIXED - 1 if i > FIXED else slice(3) for i in indices)]
        operands += [value.conj() if conjugated else value, [i + 20 for i in indices if i < FIXED]]
    return np.einsum(*operands, [i + 20 for i in range(free)])


@pytest.mark.parametrize("seed", range(12))
def test_printed_polynomials_have_the_value_of_their_terms(seed):
    rng = random.Random(seed)
    symbols = SYMBOLS if seed % 2 else SYMBOLS[:-1]
    terms = {
        s: [(random_term(rng, len(s.shape), symbols, seed % 6 == 5), n) for n in range(-3, 4)]
        for s in symbols
    }
    equations = [
        Equation(Factor(s, False, tuple(range(len(s.shape)))), 1, Polynomial(own))
        for s, own in terms.items()
    ]
    text = model_text(to_program("test", equations), [])
    assert ("[i" in text) == bool(seed % 2)
    scope = scope_of(text)
    point = random_point(scope)
    for (name, _), beta in betas_at(scope, point).items():
        symbol = next(s for s in symbols if s.name == name)
        expected = sum(n * einsum(term, len(symbol.shape), point) for term, n in terms[symbol])
        assert np.allclose(beta, expected)


def test_the_standard_form_ignores_order_and_the_names_of_summed_indices():
    rng = random.Random(0)
    for _ in range(200):
        term = random_term(rng, rng.randint(0, 2), SYMBOLS)
        names = dict(zip(range(-9, 0), rng.sample(range(-20, 0), 9), strict=True))
        other = renamed(tuple(rng.sample(term, len(term))), names)
        assert Polynomial([(term, Fraction(1))]).terms == Polynomial([(other, Fraction(1))]).terms


def test_a_term_equal_to_its_negative_vanishes():
    assert (
        standard((Factor(F, False, (-1, -2)), Factor(V, False, (-1,)), Factor(V, False, (-2,))))[1]
        == 0
    )


def test_identities_contract():
    matrix = single(Factor(A, False, (0, 1)))
    assert (delta(3).at(0, 2) * matrix.at(2, 1)).summed(2).terms == matrix.terms
    assert delta(3).trace().terms == {(): 3}


def test_names_are_distinct_and_readable_by_the_language():
    names = Names(["g"])
    given = [names.unused(wish) for wish in ["g", "g", "g", "beta", "m_Q^2", "2x", "", "µ", "μ"]]
    assert len(set(given)) == len(given) and all(map(is_free_name, given))
    assert len(scope_of("".join(f"real {n}\nbeta({n}) = 0\n" for n in given)).parameters) == 9
