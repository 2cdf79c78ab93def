"""The shipped SQCD, two-doublet and baryon-number-violating models, against other calculations."""

import itertools

import numpy as np
import pytest

from tests.numeric_betas import betas_at, random_point, scope_of

SQCD = """
superpotential = "m*Qbar*Q"
gauge = {{ g = "SU({N})" }}
soft = {{ m = "b" }}
[fields]
Q = {{ g = "fundamental", generations = {Nf} }}
Qbar = {{ g = "antifundamental", generations = {Nf} }}
"""


@pytest.fixture
def shipped(root):
    return lambda name: scope_of((root / "models" / f"{name}.rge").read_text())


@pytest.fixture
def derived(cli, tmp_path):
    def derive(theory, loops):
        (tmp_path / "theory.toml").write_text(theory)
        return scope_of(cli("derive", tmp_path / "theory.toml", "--loops", loops).out)

    return derive


@pytest.mark.parametrize(("N", "Nf"), [(3, 2), (4, 5), (5, 3), (7, 4)])
def test_sqcd_is_what_the_general_formulas_give(shipped, derived, N, Nf):
    ours, general = shipped("sqcd"), derived(SQCD.format(N=N, Nf=Nf), 2)
    point = random_point(ours) | {"N": N, "Nf": Nf}
    unit = {name: np.eye(Nf) if shape else 1 for name, shape in general.shapes.items()}
    expected = betas_at(general, {name: point[name] * unit[name] for name in unit})
    found = betas_at(ours, point)
    assert found.keys() == expected.keys()
    for (name, order), beta in found.items():
        assert np.allclose(beta * unit[name], expected[name, order]), (name, order)


def test_sqcd_obeys_the_nsvz_relation_for_generic_colours_and_flavours(shipped):
    scope = shipped("sqcd")
    point = random_point(scope)
    betas, (g, m, N, Nf) = betas_at(scope, point), (point[x] for x in ("g", "m", "N", "Nf"))
    assert np.isclose(-betas["g", 1] / g**3, 3 * N - Nf)
    assert np.isclose(betas["g", 2] / g**3, 2 * N * betas["g", 1] / g - Nf * betas["m", 1] / m)


def test_udd_is_what_the_general_formulas_give(shipped, derived, root):
    theory = (root / "models/theories/mssm.toml").read_text().partition("[soft]")[0]
    theory = "soft = false\n" + theory.replace("mu*Hu*Hd", "mu*Hu*Hd + 1/2*lam*u*d*d")
    ours, general = shipped("udd"), derived(theory, 1)
    point = random_point(ours)
    found, expected = betas_at(ours, point), betas_at(general, point)
    assert found.keys() == expected.keys()
    assert all(np.allclose(found[key], expected[key]) for key in found)


def test_udd_without_its_coupling_is_the_mssm(shipped):
    point = random_point(shipped("mssm"))
    expected = betas_at(shipped("mssm"), point)
    found = betas_at(shipped("udd"), point | {"lam": np.zeros((3, 3, 3))})
    assert not found.pop(("lam", 1)).any()
    assert all(np.allclose(beta, expected[key]) for key, beta in found.items())


DOUBLETS = np.kron(np.eye(4), [1, 1j]).reshape(2, 2, 8) / np.sqrt(2)  # in eight real fields
PAULI = np.array([[[0, 1], [1, 0]], [[0, -1j], [1j, 0]], [[1, 0], [0, -1]]])


def potential(p, x):
    """Return V, x.grad(V) and the Hessian of V at the real fields x."""
    form = np.einsum("iax,jay->ijxy", DOUBLETS.conj(), DOUBLETS)
    form = (form + form.swapaxes(2, 3)) / 2
    a, slope = form @ x @ x, 2 * form @ x
    masses = np.array([[p["m11"], -p["m12"]], [-np.conj(p["m12"]), p["m22"]]])
    quartics = np.zeros((2, 2, 2, 2), complex)
    for key, value in {"0000": p["l1"] / 2, "1111": p["l2"] / 2, "0011": p["l3"]}.items():
        quartics[tuple(map(int, key))] = value
    quartics[0, 1, 1, 0] = p["l4"]
    for key, value in {"0101": p["l5"] / 2, "0001": p["l6"], "1101": p["l7"]}.items():
        i, j, k, l = map(int, key)
        quartics[i, j, k, l], quartics[j, i, l, k] = value, np.conj(value)
    quartics = (quartics + quartics.transpose(2, 3, 0, 1)) / 2
    two, four = np.sum(masses * a), np.einsum("ijkl,ij,kl", quartics, a, a)
    hessian = 2 * np.einsum("ij,ijxy", masses + 2 * np.einsum("ijkl,kl", quartics, a), form)
    hessian += 2 * np.einsum("ijkl,ijx,kly", quartics, slope, slope)
    return two + four, 2 * two + 4 * four, hessian


def test_the_two_doublet_betas_follow_from_the_effective_potential(shipped):
    scope = shipped("2hdm")
    p = random_point(scope)
    rates = {name: beta for (name, _), beta in betas_at(scope, p).items()}
    hypercharge, g2 = np.sqrt(3 / 5) * p["g1"].real, p["g2"].real
    generators = [hypercharge / 2 * np.eye(2), *(g2 / 2 * PAULI)]
    vacuum = potential(p, np.zeros(8))[2]
    for x in np.random.default_rng(1).normal(size=(15, 8)):
        _, scaled, hessian = potential(p, x)
        fields = DOUBLETS @ x
        vectors = [
            np.einsum("ia,ab,ib", fields.conj(), s @ t + t @ s, fields)
            for s, t in itertools.product(generators, repeat=2)
        ]
        loops = np.sum(hessian**2 - vacuum**2) / 2 + 3 / 2 * np.sum(np.square(vectors))
        anomalous = (3 / 4 * hypercharge**2 + 9 / 4 * g2**2) * scaled
        assert np.isclose(potential(rates, x)[0], loops - anomalous)


def test_the_two_doublet_model_agrees_with_pyrate(shipped, formats, cli):
    ours, theirs = shipped("2hdm"), scope_of(cli("import", formats / "pyrate/THDM.m").out)
    point = random_point(ours) | {"l6": 0, "l7": 0}
    names = {"m1": "m11", "m2": "m22"}
    at = {n: point.get(names.get(n, n), np.zeros(shape)) for n, shape in theirs.shapes.items()}
    found, expected = betas_at(ours, point), betas_at(theirs, at)
    scalars = [name for name, shape in theirs.shapes.items() if not shape]
    assert len(scalars) == 11
    assert all(np.isclose(found[names.get(n, n), 1], expected[n, 1]) for n in scalars)
