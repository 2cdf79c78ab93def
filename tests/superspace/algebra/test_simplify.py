import json
import random
import re
from pathlib import Path

import pytest

from rgic.files.text import Source
from rgic.superspace.algebra.printing import as_text
from rgic.superspace.algebra.program import run
from tests.superspace.algebra.grassmann import HEADER, largest_component

CASES = json.loads((Path(__file__).parents[2] / "expected" / "superspace.json").read_text())
W = "let W[_a] = -1/4*Dbar2(D[_a](V))\n"


def simplified(expression, header=HEADER):
    return as_text(run(Source("test", f"{header}simplify {expression}"))[-1].result)


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["name"])
def test_expected_cases_are_decided_and_read_back(case):
    header, expression = case["text"].split("simplify ")
    result = simplified(expression, header)
    assert (result == "0") == case["zero"]
    if not case["zero"]:
        assert simplified(f"({expression}) - ({result})", header) == "0"


@pytest.mark.parametrize(
    ("expression", "result"),
    [
        ("R[_a,_b]*theta[^a]*theta[^b]", "0"),
        (
            "theta[^a]*sigma[^n,_a,_ad]*thetabar[^ad]*theta[^b]*sigma[^k,_b,_bd]*thetabar[^bd]",
            "-1/2*eta[^k,^n]*theta[^a]*theta[_a]*thetabar[_ad]*thetabar[^ad]",
        ),
        (
            "D[_c](theta[^d]*theta[_d]*F)",
            "2*theta[_c]*F + I*theta[^a]*theta[_a]*sigma[^m,_c,_ad]*thetabar[^ad]*partial[_m](F)",
        ),
        ("Dbar[_bd](Phi)", "0"),
        ("Fterm(y/3*Phi^3)", "y*A^2*F - y*A*psi[^a]*psi[_a]"),
        ("D2(Dbar2(D2(S)))", "16*box(D2(S))"),
        ("Dterm(conj(Phi)*V^2*Phi)", "-1/2*A*conj(A)*v[^m]*v[_m]"),
        ("(1 + I)/(1 - I)*sqrt2^3/y^2*0.25", "1/2*I*sqrt2*y^-2"),
        ("1/(sqrt2 + I)*(sqrt2 + I)", "1"),
        (
            "sigma[^m,_a,_ad]*sigmabar[^n,^ad,^b] + sigma[^n,_a,_ad]*sigmabar[^m,^ad,^b]",
            "-2*eta[^m,^n]*delta[^b,_a]",
        ),
        ("psi[_a]*lam[_b] - psi[_b]*lam[_a]", "eps[_a,_b]*psi[^c]*lam[_c]"),
        ("theta[^a]*theta[_a]*thetabar[_ad]*thetabar[^ad]*(S - lowest(S))", "0"),
        ("S - expand(S)", "0"),
        ("conj(R[_a,_b]*psi[^a]*lam[^b])", "psibar[_ad]*Rbar[^ad,_bd]*lambar[^bd]"),
    ],
)
def test_results_are_written_as_a_person_would(expression, result):
    assert simplified(expression) == result


def test_the_gauge_kinetic_term_has_five_terms():
    result = simplified("Fterm(W[^a]*W[_a])", HEADER + W)
    known = (
        "aux^2 - 2*I*lam[^a]*sigma[^m,_a,_ad]*partial[_m](lambar[^ad])"
        " - partial[^m](v[^n])*partial[_m](v[_n]) + partial[^m](v[^n])*partial[_n](v[_m])"
        " + I*eps[^m,^n,^k,^l]*partial[_m](v[_n])*partial[_k](v[_l])"
    )
    assert len(re.findall(" [+-] ", result)) == 4
    assert largest_component(f"{result} - ({known})") < 1e-9


def sigma_trace(indices):
    count = len(indices) // 2
    return "*".join(
        f"sigma[^{indices[2 * k]},_a{k + 1},_ad{k + 1}]"
        f"*sigmabar[^{indices[2 * k + 1]},^ad{k + 1},^a{(k + 1) % count + 1}]"
        for k in range(count)
    )


def test_a_long_trace_is_its_reverse_but_not_its_shift_by_one():
    indices = [f"m{k}" for k in range(1, 13)]
    assert simplified(f"{sigma_trace(indices)} - {sigma_trace(indices[::-1])}") == "0"
    short = indices[:6]
    assert simplified(f"{sigma_trace(short)} - {sigma_trace(short[1:] + short[:1])}") != "0"


def test_cayley_hamilton_holds_in_four_dimensions():
    def trace(n):
        return "(" + "*".join(f"B[^m{k + 1},_m{(k + 1) % n + 1}]" for k in range(n)) + ")"

    assert simplified(f"{trace(6)} - 3/4*{trace(2)}*{trace(4)} + 1/8*{trace(2)}^3") == "0"
    assert simplified(f"{trace(4)} - 1/2*{trace(2)}^2") != "0"


def test_a_fermion_has_only_so_many_components():
    header = HEADER + "let X = partial[^m](psi[^a])*partial[_m](psi[_a])\n"
    assert simplified("X^4", header) != "0"
    assert simplified("X^5", header) == "0"


def test_symmetries_of_pairs_of_slots():
    riemann = "antisymmetric(1,2) antisymmetric(3,4) symmetric((1,2),(3,4))"
    header = f"{HEADER}real boson C[lorentz,lorentz,lorentz,lorentz] {riemann}\n"
    assert simplified("C[^m,^n,^k,^l] + C[^l,^k,^m,^n]", header) == "0"
    assert simplified("C[^m,^n,_m,^l]*B[_n,_l]", header) == "0"
    assert simplified("C[^m,^n,^k,^l]*eps[_m,_n,_k,_l]", header) != "0"


def test_constant_fermions_and_superfields_with_indices():
    header = f"{HEADER}complex const fermion xi[spinor]\nchiral fermion X[spinor]\n"
    assert simplified("xi[^a]*lowest(Q[_a](Phi))", header) == "sqrt2*psi[^a]*xi[_a]"
    assert simplified("partial[_m](xi[_a])", header) == "0"
    assert simplified("D[_a](Xbar[_ad])", header) == "0"
    assert simplified("conj(D[^a](X[_a])) - Dbar[_ad](Xbar[^ad])", header) == "0"


SLOTS = {
    **dict.fromkeys(["A", "y", "I", "S", "L", "G", "Phi", "V", "conj(L)", "conj(S)"], ""),
    **dict.fromkeys(["theta", "psi", "lam"], "s"),
    **dict.fromkeys(["thetabar", "psibar"], "d"),
    **{"v": "l", "B": "ll", "R": "ss", "sigma": "lsd", "sigmabar": "lds", "eps": "llll"},
}
OPERATORS = {"D": "s", "Q": "s", "dtheta": "s", "Dbar": "d", "Qbar": "d", "dthetabar": "d"}
OPERATORS |= {"partial": "l", "D2": "", "Dbar2": "", "lowest": "", "Fterm": "", "Dterm": ""}


def random_expression(rng, tensors, operators):
    """A product with operators around some of its parts, and with most indices summed."""
    kinds = []

    def with_slots(name, slots):
        kinds.extend(slots)
        places = ",".join(f"{{{k}}}" for k in range(len(kinds) - len(slots), len(kinds)))
        return f"{name}[{places}]" if slots else name

    parts = [with_slots(name, SLOTS[name]) for name in tensors]
    for name in operators:
        start = rng.randrange(len(parts))
        end = rng.randrange(start, len(parts)) + 1
        parts[start:end] = [f"{with_slots(name, OPERATORS[name])}({'*'.join(parts[start:end])})"]
    written, free_spinors = [""] * len(kinds), 0
    for kind, stem in (("s", "a"), ("d", "ad"), ("l", "m")):
        places = [k for k, each in enumerate(kinds) if each == kind]
        rng.shuffle(places)
        while places:
            name, heights = f"{stem}{len(places)}", rng.sample("^_", 2)
            paired = len(places) > 1 and rng.random() < 0.85
            free_spinors += not paired and kind != "l"
            for height in heights[: 1 + paired]:
                written[places.pop()] = height + name
    text = "*".join(parts).format(*written)
    return text if free_spinors or rng.random() < 0.3 else f"conj({text})"


def check_against_components(expression):
    result = simplified(expression)
    size = largest_component(expression)
    assert (result == "0") == (size < 1e-8), expression
    assert largest_component(f"{expression} - ({result})") < 1e-8 * max(size, 1), expression


@pytest.mark.parametrize("seed", range(40))
def test_superfield_expressions_agree_with_explicit_components(seed):
    rng = random.Random(seed)
    superfield = rng.choice(["S", "L", "G", "conj(L)", "Phi", "V"])
    tensors = [superfield, *rng.choices(list(SLOTS)[:-1], k=rng.randrange(2))]
    rng.shuffle(tensors)
    operators = rng.choices(list(OPERATORS), k=rng.randint(1, 3))
    check_against_components(random_expression(rng, tensors, operators))


@pytest.mark.parametrize("seed", range(40))
def test_sigma_algebra_agrees_with_explicit_components(seed):
    rng = random.Random(seed)
    tensors = rng.choices(["sigma", "sigmabar"], k=rng.randint(1, 3))
    tensors += rng.choices(list(SLOTS)[10:], k=rng.randint(1, 3))
    rng.shuffle(tensors)
    check_against_components(random_expression(rng, tensors, []))
