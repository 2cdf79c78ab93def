"""Simplifications and renames: the flows that they give, and those that they refuse."""

import pytest

import rgic
from rgic.output.betas import betas_text, component_betas

MODEL = """
const n = 2
real g, l1, l2
complex Y[n,n], a[n,n], mu, b
hermitian m[n,n]
beta(g) = g^3
beta(l1) = l1*l2
beta(l2) = l2^2
beta(Y) = Y*dagger(Y)*Y
beta(a) = a*dagger(Y)*Y
beta(m) = m*g^2 + dagger(a)*a
beta(mu) = mu*g^2
beta(b) = b*g^2 + 3*mu*g^2
beta(l1, 2) = g^2
beta(l2, 2) = 0
"""


def printed(settings, *names, loops=1):
    return betas_text(component_betas(rgic.loads(MODEL, settings)._flow, names, loops))


@pytest.mark.parametrize(
    ("settings", "count"),
    [
        ({}, 27),
        ({"n": 1}, 12),
        ({"real": "all"}, 16),
        ({"real": ["mu"], "zero": "a"}, 18),
        ({"diag": "Y, a, m"}, 17),
        ({"botRight": ["Y", "a"], "botRightDiag": ["m"], "n": 4}, 13),
        ({"zero": ["Y[1,2]", "Y[2,1]"]}, 23),
        ({"simplify.set": {"l2": "-l1", "a": "2*Y"}}, 18),
    ],
)
def test_what_is_left(settings, count):
    assert rgic.loads(MODEL, settings).parameters == count


def test_set_substitutes_into_the_betas():
    assert printed({"simplify.set.l2": "-2*l1"}, "l1") == "beta(l1) = -2*l1^2"


def test_a_rename_replaces_a_component_and_the_old_name_is_still_read():
    settings = {"rename.B": "b/mu", "botRight": "Y, a", "rename.A": "a[2,2]/Y[2,2]"}
    assert printed(settings, "B", "A") == "beta(A) = 0\nbeta(B) = 3*g^2"
    assert rgic.verify(rgic.loads(MODEL, settings), "b/mu - 3*log(g)", "0").holds is False
    assert rgic.verify(rgic.loads(MODEL, settings), "b/mu - 3*log(g) + conj(B - b/mu)")


def test_approximate_projects_the_flow():
    zeroed = printed({"zero": "b", "approximate": True}, "mu")
    assert zeroed == "beta(mu) = g^2*mu"
    text = "hermitian m[3,3]\ncomplex z\nreal v[3]\nbeta(v) = 0\nbeta(z) = I*z + 2*z\n"
    text += "beta(m) = v*transpose(v)"
    model = rgic.loads(text, {"botRightDiag": "m", "real": "z", "approximate": True})
    assert betas_text(component_betas(model._flow, ["m[1,1]", "z"], 1)).splitlines() == [
        "beta(m[1,1]) = 1/2*v[1]^2 + 1/2*v[2]^2",
        "beta(z) = 2*z",
    ]
    assert "approximate" in str(rgic.verify(model, "v[1]"))


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"zero": "b"}, "not keep b = 0: at order 1, the term 3*g^2*mu leaves it"),
        ({"zero": "Y[1,2]"}, "the term Y[1,1]*Y[2,2]*conj(Y[2,1])"),
        ({"real": "b"}, "conj(b) = b"),
        ({"zero": "l1", "loops": 2}, "at order 2, the term g^2"),
        ({"simplify.set.l1": "l2^2"}, "not keep l1 = l2^2"),
        ({"simplify.set.l1": "mu"}, "not as real"),
        ({"simplify.set.l1": "1/l2"}, "must be a polynomial"),
        ({"simplify.set.a": "Y[1,1]*Y*Y[3,1]"}, "outside 1..2"),
        ({"zero": "Y[1,3]"}, "no such component"),
        ({"zero": "n"}, "not a parameter"),
        ({"zero": "g, l1, l2, Y, a, mu, b, m"}, "no parameter is left"),
        ({"rename.B": "2*b"}, "not a product of components"),
        ({"rename.B": "g^2"}, "cannot replace any component"),
        ({"rename.g": "b/mu"}, "declared twice"),
        ({"rename.a b": "b/mu"}, "not a name"),
        ({"rename.A": "a[1,1]/Y[1,1]"}, "not a polynomial"),
        ({"only": "gg"}, "unknown name `gg`"),
    ],
)
def test_what_is_refused(settings, words):
    with pytest.raises(rgic.RgicError) as caught:
        rgic.loads(MODEL, settings)
    assert words in caught.value.message and caught.value.span.file == "--set"


def test_a_beta_that_breaks_its_declaration_is_refused_before_any_claim():
    model = rgic.loads("real x\ncomplex z\nbeta(x) = z\nbeta(z) = z")
    with pytest.raises(rgic.RgicError, match="must be as real or symmetric"):
        rgic.verify(model, "x - z")
