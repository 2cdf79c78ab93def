"""Verdicts on invariants: roots and logarithms, symbols, large expressions, and leftovers."""

from functools import cache

import pytest

import rgic
from rgic.proof import invariance

load = cache(rgic.load)
GAUGE = "const N, Nf\nreal g, m\nbeta(g) = -(3*N - Nf)*g^3\nbeta(m) = -2*(N^2 - 1)/N*g^2*m"


@pytest.mark.parametrize(
    ("text", "holds"),
    [
        ("m/g^(4/3)", True),
        ("m^0.75/g", True),
        ("sqrt(m)*(g^2)^(-1/3)", True),
        ("sqrt(sqrt(m^3 + g^4))/g", True),
        ("abs(m)^3/g^4", True),
        ("log(m^3 + g^4) - 4*log(g)", True),
        ("log(log(m^3/g^4))", True),
        ("sqrt(m)*sqrt(m) - m", True),
        ("m/g^(5/3)", False),
        ("m/g^4/3", False),
        ("sqrt(m^2) - m", False),
        ("log(m) - log(g)", False),
    ],
)
def test_roots_and_logarithms(text, holds):
    assert rgic.verify(rgic.loads(GAUGE, {"N": 3, "Nf": 5}), text).holds is holds


def test_symbols_are_generic():
    model = rgic.loads(GAUGE)
    assert rgic.verify(model, "N*(3*N - Nf)*log(m) - 2*(N^2 - 1)*log(g)")
    assert rgic.verify(model, "m/g^(2*(N^2 - 1)/(N*(3*N - Nf)))")
    assert "not invariant" in str(rgic.verify(model, "m/g^(4/3)"))
    assert "not shown" in str(rgic.verify(model, "g^N*g - g^(N + 1)"))


@pytest.mark.parametrize(
    ("text", "holds"),
    [
        ("arg(M1)", True),
        ("arg(det(Yu))", True),
        ("abs(M1)/g1^2", True),
        ("Im(M1)/Re(M1)", True),
        ("log(abs(M1)) - 2*log(g1)", True),
        ("arg(b)", False),
        ("abs(mu)", False),
    ],
)
def test_phases_and_moduli(text, holds):
    assert rgic.verify(load("mssm"), text).holds is holds


def test_the_random_proof_agrees_with_the_exact_one(monkeypatch):
    cases = [("M1/g1^2",), ("M1/g1^3",), ("M1/g1^2", "0"), ("5/g1^2 - 33/g2^2 + 1",)]
    exact = [rgic.verify(load("pmssm"), *orders) for orders in cases]
    monkeypatch.setattr(invariance, "EXACT_BYTES", 0)
    random = [rgic.verify(load("pmssm"), *orders) for orders in cases]
    assert [v.holds for v in exact] == [v.holds for v in random] == [True, False, False, True]
    assert {v.proof for v in exact} == {"exact"} and {v.proof for v in random} == {"random"}


def test_what_cannot_be_expanded_is_proved_at_a_random_point():
    verdict = rgic.verify(load("pmssm"), "(M1/g1^2 + M2/g2^2 + M3/g3^2)^100000")
    assert verdict and verdict.proof == "random"


def test_long_coefficients_and_exponents_are_exact():
    big = 10**100 + 1
    model = rgic.loads(f"real x, y\nbeta(x) = {big}*x^{2**70}\nbeta(y) = x^{2**70}")
    assert rgic.verify(model, f"x - {big}*y") and not rgic.verify(model, f"x - {big + 1}*y")


def test_a_missing_order_is_unknown_and_not_zero():
    model = rgic.loads("real x, y\nbeta(x) = 0\nbeta(y) = 0\nbeta(y, 2) = 0")
    assert rgic.verify(model, "y", "x")
    verdict = rgic.verify(model, "x", "0")
    assert not verdict and "beta(x, 2) is not given" in str(verdict)


def lines(model, *orders):
    return [" ".join(line.split()) for line in str(rgic.verify(model, *orders)).splitlines()]


def test_a_failure_shows_the_leftover_terms_and_their_betas():
    model = rgic.loads("real x, y\nbeta(x) = x*y + y\nbeta(y) = 2*x*y\nbeta(x, 2) = y^3")
    assert lines(model, "x + y") == [
        "not invariant at loop order 1; left over:",
        "3*x*y from beta(x), beta(y)",
        "y from beta(x)",
    ]
    assert lines(model, "log(x)")[0].endswith("all divided by x:")
    assert lines(load("pmssm"), "M1/g1^2", "0")[1] == "398/25*g1^2*M1 from beta(g1, 2), beta(M1, 2)"


def test_the_leftover_of_an_expression_that_is_too_large_to_expand():
    large = "Tr(Hu*Hd*Hu*Hd)^3/(det(Yu)*det(Yd))^4"
    assert lines(load("sm"), f"{large} + g1")[1:] == ["41/10*g1^3 from beta(g1)"]
    relative = lines(load("sm"), "det(Yu)^693*g1")
    assert "all times det(Yu)^693*g1" in relative[0] and "beta(g1), beta(Yu)" in relative[1]
    (line,) = lines(load("pmssm"), "(g1 + g2 + g3)^100000 + (g1 + g2)^100000")
    assert line.endswith("too large to expand, and comes from beta(g1), beta(g2), beta(g3)")
