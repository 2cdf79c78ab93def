"""Typos planted in the shipped models are found at their line; the models themselves are clean."""

import json
import re
import subprocess
import sys

import pytest

import rgic
from rgic.files.shipped import shipped
from rgic.flow.typos import find_typos
from rgic.superspace.derive import derive_model, find_theory

GRADING, FLAVOUR, PARTNER = "breaks a grading", "breaks the flavour symmetry", "has no partner"


def typos(text):
    return find_typos(rgic.loads(text)._flow)


def one_loop(text):
    return re.sub(r"(?m)^beta\(\w+, 2\).*(\n    .*)*", "", text)


@pytest.mark.parametrize("path", sorted(shipped("models").rglob("*.rge")), ids=lambda p: p.stem)
def test_shipped_models_are_clean(path):
    assert not typos(path.read_text()) and not typos(one_loop(path.read_text()))


@pytest.mark.parametrize("name", ["wess-zumino", "sqcd", "nmssm"])
def test_derived_models_are_clean(name):
    text = derive_model(find_theory(name)).text
    assert not typos(text) and not typos(one_loop(text))


@pytest.mark.parametrize(
    ("model", "loops", "old", "new", "kind"),
    [
        ("sm", 1, "9/4*g2^4", "9/4*g2^2", GRADING),
        ("sm", 1, "-7*g3^3", "-7*g3^2", GRADING),
        ("sm", 1, "- 9/10*g1^2 - 9/2*g2^2)", "- 9/10*g1^2) - 9/2*g2^2", GRADING),
        ("sm", 1, "4*Y2*lam", "4*Y2", GRADING),
        ("sm", 2, "- 145/16*g2^4", "- 145/16*g2^4*m2", GRADING),
        ("sm", 2, "Hu = dagger(Yu)*Yu", "Hu = Yu*dagger(Yu)", FLAVOUR),
        ("mssm", 1, "Zu = dagger(au)*au", "Zu = au*dagger(au)", FLAVOUR),
        ("sm", 2, "Ye*(3/2*He^2", "Ye*(3/2*He*Hd", FLAVOUR),
        ("sm", 2, "21*Tr(Hu*Hd)", "21*Tr(Yu*dagger(Yu)*Yd*dagger(Yd))", FLAVOUR),
        ("sm", 1, "Yd*(3/2*(Hd - Hu)", "Yd*(3/2*(Hd - conj(Hu))", FLAVOUR),
        ("sm", 2, "12*Tr(Hu*(Hu + Hd)*Hd)", "12*Tr(Hu*(Hu + Hd)*Hd*Hu*Hd^2)", PARTNER),
        ("mssm", 1, "6/5*g1^2*M1)", "6/5*g1^2*conj(M1))", GRADING),
        ("mssm", 1, "beta(mL2) = Pe - 6*g2^2*M2sq", "beta(mL2) = Pe - 6*g2^2*M2^2", PARTNER),
        ("mssm", 1, "+ He*mL2 +", "+ 2*He*mL2 +", PARTNER),
        ("mssm", 1, "2*Yu*mQ2*dagger(Yu)", "2*Yu*mu2*dagger(Yu)", FLAVOUR),
        ("mssm", 1, "Wd = dagger(Yd)*md2", "Wd = dagger(Yd)*mu2", FLAVOUR),
        ("mssm", 2, "+ 4*Wu +", "+ 4*dagger(Yu)*conj(mu2)*Yu +", FLAVOUR),
        ("mssm", 2, "414/25*g1^4*M1)", "0) - 414/25*g1^4*M1", GRADING),
    ],
)
def test_a_planted_typo_is_found_at_its_line(model, loops, old, new, kind):
    text = shipped("models", f"{model}.rge").read_text()
    text = text if loops == 2 else one_loop(text)
    line = text.count("\n", 0, text.index(old)) + 1
    found = typos(text.replace(old, new, 1))
    assert any(w.span.line == line and kind in w.message for w in found)
    assert len(found) <= 4


def test_the_only_source_of_a_parameter_is_no_typo():
    text = one_loop(shipped("models", "sm.rge").read_text())
    text += "complex A, B, K[3,3]\nbeta(A) = A*(Y2 - g1^2 - g2^2)\n"
    text += "beta(B) = g3^2*(B + 2*B) + B*Y2 + B*lam + g1^2*B + A^2\nbeta(K) = K*He + g1^2*K + Y2*K"
    assert not typos(text)


def test_a_symmetric_tensor_whose_beta_is_not():
    text = "complex L[2,2,2] antisymmetric(1,2), G[2,2]\nbeta(G) = 0\nbeta(L[i,j,k]) = L[i,j,k]\n"
    assert not typos(text + " + L[p,j,k]*G[p,i] + L[i,p,k]*G[p,j]")
    (warning,) = typos(text + " + L[p,j,k]*G[p,i]")
    assert warning.span[1:3] == (4, 4) and "beta(L) is not antisymmetric" in warning.message


def test_one_typo_among_many_sectors():
    lines = []
    for n in range(120):
        lines += [
            f"real g{n}\ncomplex Y{n}[2,2]\nbeta(g{n}) = g{n}^3 + g{n}*g{max(n - 1, 0)}^2",
            f"beta(Y{n}) = Y{n}*(dagger(Y{n})*Y{n} - g{n}^2 + g0^{3 if n == 77 else 2})",
        ]
    assert [w.message.split("`")[1] for w in typos("\n".join(lines))] == ["g0^3"]


def test_check_prints_the_warnings_and_loads_no_numba(cli, tmp_path):
    path = tmp_path / "sm.rge"
    path.write_text(one_loop(shipped("models", "sm.rge").read_text()).replace("g2^4", "g2^2", 1))
    (warning,) = json.loads(cli("check", path, "--format", "json").out)["warnings"]
    assert (warning["line"], GRADING in warning["message"]) == (28, True)
    code = "import sys; from rgic.cli.main import run_command as run\n"
    code += "sys.exit(run(sys.argv[1:]) or 'numba' in sys.modules)"
    done = subprocess.run(
        [sys.executable, "-c", code, "check", path], capture_output=True, text=True
    )
    assert done.returncode == 0 and "sm.rge:28:" in done.stdout and "lam:2" in done.stdout
