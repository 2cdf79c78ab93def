"""Exactness where machine words, primes and hashes could fail."""

import pytest

import rgic
from rgic.solver import system
from rgic.solver.field import Fields
from tests.oracle import spans


def search_finds(text, *invariants, count=None, **settings):
    model = rgic.loads(text)
    assert all(rgic.verify(model, invariant) for invariant in invariants)
    result = rgic.search(model, **settings)
    assert result.independent == (len(invariants) if count is None else count)
    assert spans(model, result, invariants)
    return result


def test_coefficients_of_a_hundred_digits():
    a, b = 7**118 + 2, 11**96 + 4
    search_finds(f"real x, y\nbeta(x) = {a}*x^3\nbeta(y) = {b}*y^3", f"{b}/x^2 - {a}/y^2")
    search_finds(f"real x, y\nbeta(x) = {a}*x*y\nbeta(y) = {b}*y^2", f"{b}*log(x) - {a}*log(y)")
    text = f"real x, y\nbeta(x) = -x\nbeta(y) = {a}*x^2 + 58*y"
    search_finds(text, f"x^58*({a}*x^2 + 60*y)")


def working_prime():
    return Fields(rgic.loads("real x\nbeta(x) = x")._flow, 1, 0).get(0).prime


@pytest.mark.parametrize("form", ["{p}", "3*{p}", "1/{p}", "({p} + 1)"])
def test_coefficients_that_the_working_prime_divides(form):
    c = form.format(p=working_prime())
    search_finds(f"real x, y\nbeta(x) = {c}*y\nbeta(y) = x", f"x^2 - {c}*y^2")


def test_coefficients_that_differ_by_the_working_prime():
    p = working_prime()
    text = f"real x, y\nbeta(x) = x*(x + y)\nbeta(y) = y*(x + {p + 1}*y)"
    model = rgic.loads(text)
    result = rgic.search(model, methods=["monomial", "polynomial"])
    assert not rgic.verify(model, "x/y") and result.independent == 0


@pytest.mark.parametrize("n", [2**31, 2**63, 2**64, 10**25])
def test_exponents_past_a_machine_word(n):
    search_finds(f"real x, y\nbeta(x) = x^{n + 1}\nbeta(y) = 3*y*x^{n}", "y/x^3")
    search_finds(f"real x, y\nbeta(x) = x^{n + 1}\nbeta(y) = y")
    search_finds(f"real x, y\nbeta(x) = x^{n}*y\nbeta(y) = -x^{n + 1}", "x^2 + y^2")


def test_a_zero_beta_and_a_single_parameter():
    search_finds("real x\nbeta(x) = 0", "x")
    search_finds("real x\nbeta(x) = x^2")
    search_finds("real x\nbeta(x) = 1")
    search_finds("complex z\nbeta(z) = z^2*conj(z)", "z/conj(z)")
    search_finds("real a, x, y\nbeta(a) = 0\nbeta(x) = a*y\nbeta(y) = x", "a", "x^2 - a*y^2")
    search_finds("complex Y[2,2]\nbeta(Y) = 0", "Y[1,1]", "Y[1,2]", "Y[2,1]", "Y[2,2]", count=8)


def test_a_hash_collision_is_caught_and_hashed_again(monkeypatch):
    honest, seeds = system.random_words, []

    def colliding(count, seed):
        seeds.append(seed)
        return [1] * count if seed == seeds[0] else honest(count, seed)

    monkeypatch.setattr(system, "random_words", colliding)
    text = "real x, y, z\nbeta(x) = y*z\nbeta(y) = -2*x*z\nbeta(z) = x*y"
    search_finds(text, "2*x^2 + y^2", "x^2 - z^2")
    assert len(set(seeds)) > 1


def test_the_result_does_not_depend_on_the_seed(monkeypatch):
    model = rgic.load("pmssm")
    first = rgic.search(model).to_json()
    start = Fields.__init__
    monkeypatch.setattr(Fields, "__init__", lambda s, f, n, seed: start(s, f, n, seed + 7))
    assert rgic.search(model).to_json() == first


def test_irrational_factors_give_their_rational_products():
    """x + i y and y + i z are factors; so are the eigenvectors of any linear flow."""
    text = "real x, y, z\nbeta(x) = -x + y*z\nbeta(y) = -y - x*z\nbeta(z) = -z + x*y"
    search_finds(text, "(x^2 + y^2)/(y^2 + z^2)")
    for a in range(2, 6):  # the cubic t^3 = a splits in every way, modulo the working prime
        text = f"real x, y, z\nbeta(x) = y\nbeta(y) = z\nbeta(z) = {a}*x"
        search_finds(text, f"{a * a}*x^3 + {a}*y^3 + z^3 - {3 * a}*x*y*z")
