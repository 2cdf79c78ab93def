"""The real output of SARAH, PyR@TE and RGIsearch, against the shipped models."""

import os
import re

import numpy as np
import pytest

import rgic
from rgic.flow.preservation import require_preserved
from rgic.flow.typos import find_typos
from rgic.indexed.model import model_text
from tests.numeric_betas import betas_at, random_point, scope_of


@pytest.fixture
def imported(import_once):
    return lambda path, system=None: model_text(*import_once(path, system)[:2])


def typos(text):
    return [warning.message for warning in find_typos(rgic.loads(text)._flow)]


def disagreements(text, reference, names):
    """Return the betas that differ. `names` maps ours to the reference's, with a linear map."""
    ours, theirs = scope_of(text), scope_of(reference)
    point = random_point(theirs)
    same = {name: (name, np.array) for name in ours.parameters if name in theirs.parameters}
    names = same | names
    at = random_point(ours) | {name: convert(point[old]) for name, (old, convert) in names.items()}
    found, expected = betas_at(ours, at), betas_at(theirs, point)
    assert {old for old, _ in names.values()} == theirs.parameters.keys()
    return {
        (name, order)
        for name, (old, convert) in names.items()
        for order in (1, 2)
        if not np.allclose(found[name, order], convert(expected[old, order]), rtol=1e-10)
    }


@pytest.mark.parametrize(
    ("sample", "declarations"),
    [
        ("pyrate/SM.m", ["real lambda", "const xiGauge = 0"]),
        ("pyrate/SM_B-L.m", ["complex symmetric YN[3,3]", "complex Ynu[3,3]"]),
        ("pyrate/THDM.m", ["complex l5", "complex m12", "real l4"]),
        ("sarah/C2HDMS", ["const Xi", "complex M122", "real M112", "complex epsU[3,3]"]),
        ("sarah/MSSM", ["complex mu", "hermitian mq2[3,3]", "real mHu2"]),
        ("sarah/NonUMSSM", ["const Qq", "real lambda", "complex Ye11"]),
        ("rgisearch/toy-equations.txt", ["botRight(Y)", "botRightDiag(m2)"]),
    ],
)
def test_samples_import_as_consistent_flows(formats, imported, sample, declarations):
    text = imported(formats / sample)
    assert set(declarations) <= set(text.splitlines())
    require_preserved(rgic.loads(text)._flow, 2)
    assert "MSSM" in sample or not typos(text)


def test_pyrate_s_standard_model_is_the_shipped_one(formats, imported, root):
    names = {name: (name, lambda y: y.conj().T) for name in ("Yu", "Yd", "Ye")}
    names |= {"lambda": ("lam", lambda x: x / 2), "mu": ("m2", np.negative)}
    text, reference = imported(formats / "pyrate/SM.m"), (root / "models/sm.rge").read_text()
    assert not disagreements(text, reference, names)


def test_a_rescaled_export_gives_the_same_betas(formats, imported):
    plain, rescaled = (
        scope_of(imported(formats / f"pyrate/SM_B-L{x}.m")) for x in ("", "_rescaled")
    )
    point = random_point(plain)
    expected = betas_at(plain, point)
    assert all(np.allclose(beta, expected[key]) for key, beta in betas_at(rescaled, point).items())


def test_sarah_s_mssm_is_the_shipped_one_but_for_one_trace(formats, imported, root):
    pairs = {"MassB": "M1", "MassWB": "M2", "MassG": "M3", "Bmu": "b", "mq2": "mQ2", "ml2": "mL2"}
    pairs |= {f"TY{x}": f"a{x}" for x in "ude"}
    names = {ours: (old, np.array) for ours, old in pairs.items()}
    text, reference = imported(formats / "sarah/MSSM"), (root / "models/mssm.rge").read_text()
    masses = ("mq2", "ml2", "mu2", "md2", "me2", "mHu2", "mHd2")
    assert disagreements(text, reference, names) == {(name, 2) for name in masses}
    warnings = typos(text)
    assert len(warnings) == 6 and all("of Tr3_1 breaks the flavour" in w for w in warnings)
    mended = re.sub(r"conj\((m[qlude]2)\)", r"\1", text)
    assert not disagreements(mended, reference, names) and not typos(mended)


def test_the_invariants_of_the_toy_system_hold(formats, imported):
    model = rgic.loads(imported(formats / "rgisearch/toy-equations.txt"))
    for invariant in ("M/g^2", "conj(Y[3,3])/Y[3,3]", "3*M^2 + 5*m2[1,1]"):
        assert rgic.verify(model, invariant)


@pytest.mark.skipif("RGIC_RGISEARCH" not in os.environ, reason="names a checkout of RGIsearch")
def test_the_mistakes_in_rgisearch_s_own_models_are_found(imported):
    sm, mssm, toy = (typos(imported(os.environ["RGIC_RGISEARCH"], n)) for n in (1, 2, 3))
    assert len(sm) == 1 and "`9/4*g2^2` of beta(lab) alone breaks a grading" in sm[0]
    assert len(mssm) == 3 and "`414/25*g1^4*M1` of beta(B, 2)" in mssm[2]
    assert (
        "beta(mu, 2) breaks the flavour" in mssm[0] and "beta(B, 2) breaks the flavour" in mssm[1]
    )
    assert not toy
