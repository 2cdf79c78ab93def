"""Theory files: what is read, what is refused, and where the error points."""

import random

import pytest

from rgic.errors import LimitError, RgicError
from rgic.files.documents import parse_document
from rgic.files.text import Source
from rgic.superspace.derive import derive_model
from tests.numeric_betas import mutations, scope_of

THEORY = """\
superpotential = '''
  y*P*Q*S
  + m*A^2/2'''
[gauge]
g1 = "U(1)"
g3 = "SU(3)"
[fields]
Q = { g1 = "1/2", g3 = 3, generations = 2 }
P = { g1 = -0.5, g3 = "3bar", generations = 2 }
A = { g3 = "adjoint" }
S = {}
"""
YAML = """\
gauge: {g1: U(1), g3: {group: SU(3)}}
fields:
  Q: {g1: 1/2, g3: fundamental, generations: 2}
  P: {g1: -1/2, g3: -3, generations: 2}
  A: {g3: 8}
  S:
superpotential: >
  y P Q S
  + (1/2) m A.A
"""


def derive(text, suffix=".toml", loops=1):
    return derive_model(parse_document(Source(f"theory{suffix}", text), suffix), loops)


def test_toml_and_yaml_and_their_spellings_agree():
    assert derive(YAML, ".yaml").text == derive(THEORY).text
    assert not derive(THEORY).warnings


@pytest.mark.parametrize(
    ("old", "new", "line", "message"),
    [
        ("y*P*Q*S", "y*Q*Q*S", 2, "`y*Q*Q*S` is not gauge invariant under the U(1) of g1"),
        ("m*A^2", "m*A*S", 3, "under the SU(3) of g3: adjoint x singlet holds no singlet"),
        ("m*A^2", "m*A^4", 3, "`m*A^4/2` is not covered"),
        ("m*A^2", "m*f(A^3)", 3, "is zero"),
        ("m*A^2", "m*d(S^3)", 3, "has no invariant d"),
        ("m*A^2", "A^2", 3, "has no coupling"),
        ("m*A^2", "m*B*A", 3, "several factors that are not fields: m, B"),
        ("m*A^2", "y*A^2", 3, "`y` is used twice"),
        ("m*A^2", "Tr*A^2", 3, "cannot name a parameter"),
        ("m*A^2", "m*S*Q*P", 3, "already has the coupling `y`"),
        ("m*A^2", "m*A^^2", 3, "unexpected `^`"),
        ("/2'", "/0'", 3, "must be nonzero"),
        ("SU(3)", "SO(10)", 6, "the group `SO(10)` is not covered"),
        ('"adjoint"', "27", 10, "the representation `27` of the SU(3) of g3 is not covered"),
        ('g3 = "adjoint"', 'g2 = "adjoint"', 10, "unknown key `g2`"),
        ('"1/2"', '"1/0"', 8, "not a rational"),
        ("S = {}", "S = { generations = 0 }", 11, "generations must be"),
        ("S = {}", 'S = {}\n[soft]\ny = "m"', 13, "the name `m` is used twice"),
        ("S = {}", 'S = {}\n[soft]\nz = "h"', 13, "neither a coupling nor a field"),
    ],
)
def test_errors_name_the_cause_and_its_line(old, new, line, message):
    with pytest.raises(RgicError) as caught:
        derive(THEORY.replace(old, new))
    assert message in caught.value.message
    assert caught.value.span.line == line


def test_three_adjoints_need_their_invariant_named_if_both_exist():
    text = THEORY.replace('"adjoint" }', '"adjoint", generations = 3 }').replace("A^2", "A^3")
    with pytest.raises(RgicError, match=r"ambiguous(?s:.*)write f\(A\^3\) or d\(A\^3\)"):
        derive(text)


def test_a_superpotential_that_running_enlarges_is_refused():
    text = 'superpotential = "y*A*B*C + z*D*B*C + m*A*E"\n[fields]\n'
    with pytest.raises(RgicError, match=r"running generates `(D\*E|E\*D)`"):
        derive(text + "".join(f"{name} = {{}}\n" for name in "ABCDE"))


def test_kinetic_mixing_is_refused_unless_it_is_neglected():
    text = THEORY.replace('g3 = "SU', 'gx = "U(1)"\ng3 = "SU')
    text = text.replace("Q = {", "Q = { gx = 1,").replace("P = {", "P = { gx = -1,")
    with pytest.raises(RgicError, match="kinetic mixing is not covered"):
        derive(text)
    assert "beta(gx) = 12*gx^3" in derive("neglect_kinetic_mixing = true\n" + text).text


@pytest.mark.parametrize(
    ("gauge", "fields", "expected"),
    [
        ('g = "SU(3)"', "Q = { g = 3 }", ["[SU(3) of g]^3"]),
        ('g = "SU(5)"', "T = { g = 10 }\nF = { g = -5 }", []),
        ('g = "SU(2)"', "L = { g = 2, generations = 3 }", ["Witten"]),
        ('g = "U(1)"', "A = { g = 2 }\nB = { g = -1, generations = 2 }", ["[U(1) of g]^3"]),
        ('g = "U(1)"', "A = { g = 2 }\nB = { g = -1, generations = 8 }", ["[gravity]^2"]),
        (
            'g = "U(1)"\nw = "SU(2)"',
            "A = { g = 1, w = 2, generations = 2 }\nB = { g = -1, generations = 4 }",
            ["[SU(2) of w]^2 [U(1) of g]"],
        ),
    ],
)
def test_anomalies_are_warnings(gauge, fields, expected):
    warnings = derive(f"[gauge]\n{gauge}\n[fields]\n{fields}\n").warnings
    assert len(warnings) == len(expected)
    assert all(text in warning.message for text, warning in zip(expected, warnings, strict=True))


def test_soft_terms_can_be_left_out_and_never_take_a_coupling_s_name():
    assert list(scope_of(derive("soft = false\n" + THEORY).text).parameters) == [
        "g1",
        "g3",
        "y",
        "m",
    ]
    assert {"M3", "M3_"} <= scope_of(derive(THEORY.replace("m*", "M3*")).text).parameters.keys()


def test_a_theory_too_large_to_derive_is_refused(monkeypatch):
    with pytest.raises(LimitError, match=r"theory.toml:2:.* components"):
        derive('superpotential = "y*S^3"\n[fields]\nS = { generations = 64 }')
    monkeypatch.setattr("rgic.superspace.derive.gamma.MAX_PRODUCTS", 20)
    with pytest.raises(LimitError, match=r"theory.toml:7:.* more than 20 terms"):
        derive(THEORY)


def test_fuzzed_theories_give_a_model_or_an_error():
    words = ["*", "^", "S", "A", "Q*P", "f(", ")", "+", "-", "/", "0", "3", "true", "[]", "{}", "é"]
    models = 0
    for text in mutations(THEORY, words, random.Random(0), 300):
        try:
            models += bool(scope_of(derive(text).text).betas)
        except RgicError as error:
            assert error.span
    assert models
