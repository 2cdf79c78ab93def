"""Verdicts on sets of relations."""

from functools import cache

import pytest

import rgic
from rgic.proof import stability

load = cache(rgic.load)


@pytest.mark.parametrize(
    ("target", "relations", "loops", "holds"),
    [
        ("2hdm", "l1 - l2; l6 + l7; m11 + m22", 1, True),
        ("2hdm", "l1 - l2", 1, False),
        ("2hdm", "l1 - l2; m11 + m22", 1, False),
        ("2hdm", "l1 - l2; l6 + l7; m11 - m22", 1, False),
        ("2hdm", "l6 + l7; l6 - l7", 1, True),
        ("2hdm", "Im(l5); Im(l6); Im(l7)", 1, True),
        ("2hdm", "l6; l7", 2, False),
        ("sm", "Yu - Yd; g1; Ye", 2, True),
        ("sm", "Yu - Yd; Ye", 1, False),
        ("sm", "det(Yu)", 2, True),
        ("sm", "det(Hu*Hd - Hd*Hu)*Tr(Hu)", 1, False),
        ("sm", "Tr(inv(Hu)*inv(Hd))", 1, True),
        ("sm", "Tr(Hd*inv(Hu)*inv(Hd)*Hu) - Tr(inv(Hd)*inv(Hu)*Hd*Hu)", 1, True),
        ("mssm", "2*Tr(inv(He))^3 - 9*Tr(inv(He))*Tr(inv(He)^2) + 9*Tr(inv(He)^3)", 1, True),
        ("mssm", "Tr(inv(He))^3 - 9*Tr(inv(He)^3)", 1, False),
        ("pmssm", "33*g1^2 - 5*g2^2", 1, True),
        ("pmssm", "33*g1^2 - 5*g2^2", 2, False),
        ("pmssm", "g1^2*M1^3", 1, True),
        ("sqcd", "(2*N^2 - 2)*m*M + (3*N^2 - N*Nf)*b", 1, True),
        ("euler_top", "m1^2 + m2^2 + m3^2 - 1; m1^2 - 1/3*m3^2", 1, True),
        ("euler_top", "m1^2 + m2^2 - 1; m1*m3 - 1", 1, False),
    ],
)
def test_relations_are_judged_jointly_and_through_the_loops(target, relations, loops, holds):
    verdict = rgic.verify(load(target), *relations.split(";"), stable=True, loops=loops)
    assert verdict.holds is holds and verdict.loops == loops


def test_stability_is_that_of_the_set_and_not_of_its_equations():
    model = rgic.loads("real x, y, z\nbeta(x) = y\nbeta(y) = x*z\nbeta(z) = 1")
    assert rgic.verify(model, "x^2 + y^3", "x*y", stable=True)
    assert not rgic.verify(model, "x^2", stable=True)


def test_the_proof_on_a_line_agrees_with_the_exact_one(monkeypatch):
    monkeypatch.setattr(stability, "EXACT_BYTES", 0)
    found = [rgic.verify(load("sm"), text, stable=True) for text in ("det(Yd)^2", "Tr(Hd)")]
    assert [(v.holds, v.proof) for v in found] == [(True, "random"), (False, "random")]


@pytest.mark.parametrize(
    ("relations", "words"),
    [("1", "constant"), ("g1; g1 - 1", "never hold"), ("log(g1)", "not a polynomial")],
)
def test_relations_that_define_no_set_are_errors(relations, words):
    with pytest.raises(rgic.RgicError, match=words):
        rgic.verify(load("sm"), *relations.split(";"), stable=True)
