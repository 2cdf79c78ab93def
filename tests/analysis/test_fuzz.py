"""Damaged spectra, points and scenarios give a result or an RgicError. RGIC_FUZZ adds rounds."""

import json
import random

import pytest

import rgic
from rgic.reports import evaluation_of, evaluator_for, point_reader
from tests.numeric_betas import mutations

MODEL = """const N
real g, m
complex z, Y[2,2]
beta(g) = N*g^3
beta(m) = 2*g^2*m
beta(z) = g^2*z
beta(Y) = g^2*Y
"""
POINT = """scale = 1e3
[values]
N = 3
g = "sqrt(5/3)*0.36 +- 1%"
m = -200.5
z = "1 + 2*I"
Y = [[1, 0.5], [0, "2*I"]]
"Y[2,1]" = 0.25
[uncertainties]
m = 0.1
Y = ["1%", 0.1]
"""
YAML = "scale: 1e3\nvalues:\n  N: 3\n  g: 0.5 +- 0.1\n  m: -2\n  z: 1 + I\n  Y: [[1, 2], [3, 4]]\n"
SCENARIO = """free = ["s", "t"]
[boundary]
g = "1/2"
m = "s^2 - sqrt(2)*t"
z = "s + I*t"
Y = "s"
"Y[1,2]" = "t*g"
"""
NUMBERS = ["0", "-", "1e308", "1e-320", "9" * 30, "nan", "inf", ".", "e", "0.0", ",", "\n", " "]
FORMULAS = [*NUMBERS, *'[]()"=^*/{}:%', "I", "g", "Y", "s", "log(", "sqrt(", "+-", "^-9", "true"]
BLOCKS = [*NUMBERS, "BLOCK ", "Q=", "#", "\nDECAY 1\n", "IM", "D+", "\nBLOCK VCKM\n", "\t", " 3 "]


@pytest.fixture(scope="module")
def result():
    return rgic.search(rgic.loads(MODEL), methods=["monomial"])


def outcomes(texts, write, name, use):
    """Return whether each text was accepted. A report must be strict JSON, and must print."""
    accepted = []
    for text in texts:
        try:
            report = use(write(name, text))
            accepted.append(bool(str(report) and json.dumps(report._data, allow_nan=False)))
        except rgic.RgicError as error:
            accepted.append(not str(error))
        except Exception as error:
            error.add_note(text)
            raise
    return set(accepted)


def test_spectra(pmssm, root, write):
    evaluator, reader = evaluator_for(pmssm, "cmssm", 0.02, False), point_reader(pmssm, None)

    def use(path):
        return evaluation_of(evaluator, reader.read(path))

    texts = mutations((root / "examples/cmssm.slha").read_text(), BLOCKS, random.Random(1), 20)
    assert outcomes(texts, write, "a.slha", use) == {True, False}


@pytest.mark.parametrize(
    ("name", "text"), [("a.toml", POINT), ("a.yaml", YAML)], ids=["toml", "yaml"]
)
def test_points(result, write, name, text):
    evaluator = evaluator_for(result, write("s.toml", SCENARIO), 0.02, True)

    def use(path):
        report = evaluation_of(evaluator, point_reader(result, None).read(path))
        json.dumps(rgic.run(result, path, 1e5)._data, allow_nan=False)
        return report

    texts = mutations(text, FORMULAS, random.Random(2), 25)
    assert outcomes(texts, write, name, use) == {True, False}


def test_scenarios(result, write):
    texts, point = mutations(SCENARIO, FORMULAS, random.Random(3), 25), write("p.toml", POINT)

    def use(path):
        return rgic.evaluate(result, point, path)

    assert outcomes(texts, write, "a.toml", use) == {True, False}
