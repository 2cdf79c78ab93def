"""Symbols, the imaginary unit, and searches aimed at some parameters."""

import random

import pytest

import rgic
from rgic.language.parser import parse_expression
from rgic.solver import exact
from tests.oracle import rank, spans

QCD = "const N, Nf\nreal g, m\nbeta(g) = -(3*N - Nf)*g^3\nbeta(m) = -2*(N^2 - 1)/N*g^2*m"


def test_logarithms_with_rational_functions_as_coefficients():
    model = rgic.loads(QCD)
    result = rgic.search(model)
    assert spans(model, result, ["log(m) - 2*(N^2 - 1)/(N*(3*N - Nf))*log(g)"])
    assert set(result.excluded) == {"N", "3*N - Nf"}
    special = rgic.loads(QCD, {"constants.N": 3, "constants.Nf": 5})
    assert rgic.verify(special, *result.invariants[0].orders)
    assert rgic.verify(special, "m/g^(4/3)")


def test_factors_that_only_symbols_tell_apart():
    model = rgic.loads("const a\nreal x, y, z\nbeta(x) = a^2*y*z\nbeta(y) = x*z\nbeta(z) = 1 - x*y")
    result = rgic.search(model)
    assert len(result.stable) == result.independent == 2
    assert spans(model, result, ["x^2 - a^2*y^2", "x^2 + a^2*z^2 - 2*a*log(x + a*y)"])


def test_symbols_through_two_loops_and_in_singlets():
    model = rgic.loads(
        """
        const a, b, q
        real g, h
        complex Y[2,2]
        let H = dagger(Y)*Y
        beta(g) = a*g^3
        beta(h) = b*h^3
        beta(Y) = Y*(H + q*Tr(H) - q^2*g^2)
        beta(g, 2) = g^3*(h^2 + q*Tr(H))
        beta(h, 2) = h^3*(g^2 + Tr(H))
        """
    )
    assert rgic.search(model).basis_independent == 3
    result = rgic.search(model, 2)
    assert spans(model, result, ["b/g^2 - a/h^2"])
    assert "log(det(Y))" in result.invariants[0].orders[1]


def test_imaginary_coefficients_are_conjugated_when_counting():
    model = rgic.loads(
        "complex z, w\nreal r\nbeta(z) = I*z*r\nbeta(w) = (1 + 2*I)*w*r\nbeta(r) = r^2"
    )
    result = rgic.search(model)
    assert result.independent == 4 == rank(model, [i.orders[0] for i in result.invariants])


def names_in(result):
    nodes = [parse_expression(text) for i in result.invariants for text in i.orders]
    return [result._flow.scope.parameters_in(node) for node in nodes]


def test_without_finds_combinations_that_are_free_of_a_parameter():
    model = rgic.load("pmssm")
    result = rgic.search(model, without=["M1", "g1"])
    assert not any({"M1", "g1"} & names for names in names_in(result))
    assert spans(
        model, result, ["3/g2^2 + 1/g3^2", "2*mL2[1,1] - 2*mL2[3,3] - me2[1,1] + me2[3,3]"]
    )
    # Both members of the usual basis that hold mu or the hypercharge trace also hold g1.
    trace = "mHu2 - mHd2 + Tr(mQ2 - mL2 - 2*mu2 + md2 + me2)"
    logs = "891*log(yt) + 693*log(yb) + 330*log(ytau) - 297*log(g2) - 2816*log(g3) - 2013*log(mu)"
    assert spans(model, result, [f"73/2*log({trace}) + {logs}"])


def test_only_and_containing():
    model = rgic.load("pmssm")
    assert rgic.search(model, only=["g1", "g2", "M2"]).independent == 2
    result = rgic.search(model, containing=["At"])
    assert result.invariants and all("au" in names for names in names_in(result))
    with pytest.raises(rgic.RgicError, match="unknown name `g4`"):
        rgic.search(model, only=["g4"])


def test_a_dozen_charges():
    """The exponents have degree 10 in the charges, far too dense to interpolate."""
    rng, q = random.Random(0), [f"q{i}" for i in range(12)]
    lines = [f"const {name}" for name in q] + ["real g0, g1, g2, y0, y1, m"]
    for i in range(3):
        lines.append(f"beta(g{i}) = ({' + '.join(f'{x}^2' for x in rng.sample(q, 5))})*g{i}^3")
    for name in ("y0", "y1", "m"):
        gauge = " + ".join(f"{'*'.join(rng.sample(q, 2))}*g{i}^2" for i in range(3))
        lines.append(
            f"beta({name}) = {name}*({gauge} + {rng.choice(q)}*y0^2 + {rng.choice(q)}*y1^2)"
        )
    model = rgic.loads("\n".join(lines))
    result = rgic.search(model, methods=["monomial", "polynomial"])
    assert result.independent == 3 and not result.notes
    assert all(rgic.verify(model, invariant) for invariant in result.invariants)


@pytest.mark.parametrize("loops", [1, 2])
def test_elimination_and_interpolation_agree(loops, monkeypatch):
    model = rgic.loads(
        """
        const a
        const b
        real g, y, m
        beta(g) = a*g^3
        beta(y) = y*(3*y^2 - b*g^2)
        beta(m) = m*(y^2 + g^2/(a + 1))
        beta(g, 2) = b*g^5
        beta(y, 2) = y^5
        beta(m, 2) = m*g^4
        """
    )
    interpolated = rgic.search(model, loops)
    monkeypatch.setattr(exact, "_FEW_SYMBOLS", 0)
    assert (
        interpolated.independent and rgic.search(model, loops).to_json() == interpolated.to_json()
    )
