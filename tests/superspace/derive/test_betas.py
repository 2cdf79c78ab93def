"""Derived betas against the published MSSM and NMSSM, and against explicit components."""

import json
from fractions import Fraction

import numpy as np
import pytest

from rgic.files.documents import parse_document
from rgic.files.text import Source
from rgic.superspace.derive import derive_model, find_theory
from tests.numeric_betas import betas_at, random_point, scope_of
from tests.superspace.derive.components import Components

F, FBAR, ADJ = "fundamental", "antifundamental", "adjoint"

# Groups, fields, terms as "number coupling fields [d|f]", and the fields whose masses are
# transposed. A term named b_... is soft only.
THEORIES = {
    "singlets": (
        {},
        {"S": {"generations": 2}, "X": {}},
        ["1/6 y S S S", "1/2 u S S X", "-1 w X X S", "1/3 z X X X", "1/2 m S S", "1 n S X",
         "2 k X X", "1 p S", "1 q X"],
        "",
    ),
    "lepton number violation": (
        {"g1": 0.6, "g2": 2},
        {"L": {"g1": -0.5, "g2": F, "generations": 3}, "Hd": {"g1": -0.5, "g2": F},
         "e": {"g1": 1, "generations": 2}, "Hu": {"g1": 0.5, "g2": F}},
        ["-1 Ye e L Hd", "1/2 lam L L e", "1 mu Hu Hd", "1 kap L Hu"],
        "e",
    ),
    "baryon number violation": (
        {"g1": 1.0, "g3": 3},
        {"u": {"g1": -1, "g3": F, "generations": 2}, "d": {"g1": 0.5, "g3": F, "generations": 3},
         "D": {"g1": -0.5, "g3": FBAR, "generations": 2}},
        ["1/2 lam d u d", "1 m D d"],
        "D",
    ),
    "triplets and seesaw": (
        {"g1": 0.6, "g2": 2},
        {"L": {"g1": -0.5, "g2": F, "generations": 2}, "H": {"g1": 0.5, "g2": F},
         "N": {"generations": 2}, "W": {"g2": ADJ, "generations": 3}, "T": {"g1": 1, "g2": ADJ}},
        ["1 yn N L H", "1 yw L W H", "1 yt L T L", "1/6 k W W W f", "1/2 mw W W", "1/2 mn N N"],
        "N",
    ),
    "adjoints": (
        {"g": 3},
        {"A": {"g": ADJ, "generations": 3}, "Q": {"g": F}, "P": {"g": FBAR}},
        ["1/6 x A A A f", "1/6 y A A A d", "1 z P A Q", "1/2 m A A"],
        "",
    ),
    "generated soft term": (
        {"g": 1.0},
        {"S": {}, "P": {"g": 1, "generations": 2}, "N": {"g": -1}},
        ["1 y S P N", "1/3 k S S S", "1 m P N", "1/2 b_S_S S S"],
        "P",
    ),
    "grand unified": (
        {"g": 5},
        {"T": {"g": "antisymmetric", "generations": 2}, "F": {"g": FBAR, "generations": 2},
         "H": {"g": F}},
        ["1/8 yu T T H", "1/2 lam F T F", "1 mu F H"],
        "F",
    ),
    "sextets": (
        {"g": 3},
        {"S": {"g": "symmetric"}, "R": {"g": "symmetric bar"}, "A": {"g": ADJ},
         "d": {"g": FBAR, "generations": 2}},
        ["1 y d S d", "1 z R A S", "1 m S R", "1/3 k A A A d"],
        "",
    ),
    "two unitary factors": (
        {"g2": 2, "g3": 3},
        {"Q": {"g2": F, "g3": F, "generations": 2}, "D": {"g3": F, "generations": 2},
         "E": {"g2": F, "g3": FBAR}},
        ["1/2 y Q Q D", "1 m E Q"],
        "Q",
    ),
}  # fmt: skip


def derived(groups, fields, terms):
    gauge = {
        g: f"SU({n})" if isinstance(n, int) else {"group": "U(1)", "normalisation": n}
        for g, n in groups.items()
    }
    sums = [
        f"{number}*{name}*{structure}({'*'.join(fields)})" if structure
        else f"{number}*{name}*{'*'.join(fields)}"
        for number, name, fields, structure in terms
        if not name.startswith("b_")
    ]  # fmt: skip
    text = json.dumps({"gauge": gauge, "fields": fields, "superpotential": sums})
    return derive_model(parse_document(Source("theory.json", text), ".json")).text


@pytest.mark.parametrize("name", THEORIES)
def test_betas_agree_with_explicit_components(name):
    groups, fields, lines, transposed = THEORIES[name]
    terms = []
    for number, coupling, *names in map(str.split, lines):
        structure = names.pop() if len(names) == 4 else ""
        terms.append((Fraction(number), coupling, names, structure))
    scope = scope_of(derived(groups, fields, terms))
    model, point = Components(groups, fields), random_point(scope)
    plain = [(float(c), n, f, s) for c, n, f, s in terms if not n.startswith("b_")]
    soft = [
        (float(c), n if n.startswith("b_") else f"{' ba'[len(f) - 1]}_{n}", f, s)
        for c, n, f, s in terms
    ]

    def tensors(values):
        blocks = {
            (a, b): values[mass].T if a in transposed else values[mass]
            for a in fields
            for b in fields
            if (mass := f"m{a}{b * (a != b)}2") in values
        }
        return (
            {g: values[g] for g in groups},
            {g: values[f"M{g[1:]}"] for g in groups},
            *(model.derivative(plain, values, degree) for degree in (1, 2, 3)),
            *(model.derivative(soft, values, degree) for degree in (2, 3)),
            model.masses(blocks),
        )

    expected, betas = model.betas(*tensors(point)), betas_at(scope, point)
    for order in (1, 2):
        found = tensors({name: betas[name, order] for name in scope.parameters})
        for ours, theirs in zip(found, expected, strict=True):
            if isinstance(ours, dict):
                assert np.allclose(
                    [ours[g] for g in groups], [theirs[g][order - 1] for g in groups]
                )
            else:
                assert np.allclose(ours, theirs[order - 1], rtol=1e-9, atol=1e-7)


def test_the_mssm_is_the_published_one(root):
    published = scope_of((root / "models/mssm.rge").read_text())
    ours = scope_of(derive_model(find_theory("mssm")).text)
    assert ours.betas.keys() == published.betas.keys()
    point = random_point(published)
    expected = betas_at(published, point)
    for key, beta in betas_at(ours, point).items():
        assert np.allclose(beta, expected[key], rtol=1e-11), key


def test_the_nmssm_has_its_known_betas():
    """The well-known betas of lambda and kappa, with no quark or lepton Yukawa couplings."""
    scope = scope_of(derive_model(find_theory("nmssm")).text)
    point = random_point(scope)
    point |= {name: 0 * point[name] for name in ("Yu", "Yd", "Ye")}
    betas = betas_at(scope, point)
    lam, kap = (abs(point[name]) ** 2 for name in ("lambda", "kappa"))
    g1, g2 = 3 / 5 * point["g1"] ** 2, point["g2"] ** 2
    assert np.isclose(betas["lambda", 1] / point["lambda"], 4 * lam + 2 * kap - g1 - 3 * g2)
    assert np.isclose(betas["kappa", 1] / point["kappa"], 6 * lam + 6 * kap)
    assert np.isclose(
        betas["lambda", 2] / point["lambda"],
        -10 * lam**2 - 8 * kap**2 - 12 * lam * kap + 2 * g1 * lam + 6 * g2 * lam
        + 23 / 2 * g1**2 + 15 / 2 * g2**2 + 3 * g1 * g2,
    )  # fmt: skip
    assert np.isclose(
        betas["kappa", 2] / point["kappa"],
        -24 * kap**2 - 12 * lam**2 - 24 * lam * kap + 6 * g1 * lam + 18 * g2 * lam,
    )


def test_sqcd_has_the_textbook_coefficients():
    scope = scope_of(derive_model(find_theory("sqcd")).text)
    betas = betas_at(scope, random_point(scope) | {"g": np.array(1.0)})
    n, flavours = 3, 4
    assert np.isclose(betas["g", 1], flavours - 3 * n)
    assert np.isclose(betas["g", 2], -6 * n**2 + 2 * n * flavours + 2 * flavours * (n**2 - 1) / n)


def test_n_4_supersymmetry_is_finite():
    fields = {name: {"g": ADJ} for name in "ABC"}
    scope = scope_of(derived({"g": 4}, fields, [(1, "y", "ABC", "f")]))
    point = random_point(scope)
    betas = betas_at(scope, point | {"y": 2**0.5 * point["g"]})
    assert np.allclose([betas[name, order] for name in "gy" for order in (1, 2)], 0)
