"""Invariants and scenarios on points, against numbers worked out from the files."""

import csv
import io
import json
import math
from pathlib import Path

import pytest
from pytest import approx

import rgic
from rgic.analysis.fit import TOLERANCE
from rgic.reports import evaluation_of, evaluator_for, point_reader
from tests.searches import searched

UNIFIED = {"free": ["s"], "boundary": dict.fromkeys("wxyz", "s")}
POINT = "scale = 100\n[values]\nv = 0.5\nw = 1\nx = 2\ny = 3\nz = 4\n"


@pytest.fixture(scope="module")
def judge(pmssm):
    """Evaluate a spectrum, with three scenarios."""
    evaluator = evaluator_for(pmssm, ["cmssm", "mgm", "mamsb"], TOLERANCE, False)
    return lambda path: evaluation_of(evaluator, point_reader(pmssm, None).read(path))


def by_formula(report):
    return {invariant["orders"][0]: invariant for invariant in report.invariants}


def test_values_are_those_of_the_formulas(toy):
    values = {"v": 0.5, "w": 1.5, "x": -2, "y": 3, "z": 4}
    found = rgic.evaluate(toy, {"values": values}).invariants
    exact = [float(invariant.to_sympy().subs(values)) for invariant in toy.invariants]
    assert [invariant["value"] for invariant in found] == approx(exact, rel=1e-14)


def test_the_example_spectrum_gives_back_its_input(judge, root):
    report = judge(root / "examples" / "cmssm.slha")
    best, *others = report.scenarios
    assert (best["name"], best["verdict"], report.warnings) == ("cmssm", "consistent", [])
    assert [other["verdict"] for other in others] == ["excluded"] * 2
    given = {"g": 0.71, "m12": 800, "m02": 1200**2}
    assert {name: best["reconstructed"][name] for name in given} == approx(given, rel=0.05)
    assert 5e15 < best["scale"] < 5e16
    assert by_formula(report)["M1/g1^2"]["value"] == approx(340.130798 / (5 / 3 * 0.363218524**2))


def test_a_huge_power_does_not_overflow(judge, root):
    (found,) = (
        i for i in judge(root / "examples/cmssm.slha").invariants if "g3^2816" in i["orders"][0]
    )
    powers = {0.363218524 * (5 / 3) ** 0.5: 73, 0.641251984: -297, 1.07345961: -2816}
    powers |= {0.86007673: 891, 0.128939458: 693, 0.100222836: 330, 1025.9568: -2013}
    digits = sum(n * math.log10(x) for x, n in powers.items())
    mantissa, exponent = found["value"].split("e")
    assert found["log10_abs"] == approx(digits, abs=1e-8) and digits < -7000
    assert math.log10(float(mantissa)) + int(exponent) == approx(digits, abs=1e-8)


def test_a_missing_block_is_named_and_the_rest_is_given(judge, root, write):
    head, _ = (root / "examples" / "cmssm.slha").read_text().split("BLOCK MSOFT")
    report = judge(write("gauge.slha", head))
    found = by_formula(report)
    assert found["M1/g1^2"]["value"] is None and found["M1/g1^2"]["missing"] == ["block MSOFT"]
    assert found["5/g1^2 + 11/g3^2"]["value"] == approx(3 / 0.363218524**2 + 11 / 1.07345961**2)
    tested = {scenario["name"]: scenario["tested"] for scenario in report.scenarios}
    assert tested == {"cmssm": 1, "mgm": 0, "mamsb": 0} and "MSOFT" in report.warnings[0]


def test_a_missing_mass_cancels_from_a_combination_of_rules(judge, root, write):
    lines = (root / "examples" / "cmssm.slha").read_text().splitlines()
    best = judge(write("a.slha", "\n".join(x for x in lines if "mHd^2" not in x))).scenarios[0]
    assert (best["name"], best["verdict"]) == ("cmssm", "consistent")
    assert best["tested"] >= 9  # three of the 11 rules hold mHd2, and only one need be lost


@pytest.mark.parametrize(
    ("file", "scenario", "parameter", "given"),
    [
        ("flexiblesusy-cmssm", "cmssm", "m12", 1200),
        ("softsusy-cmssm-flavour", "cmssm", "m12", 500),
        ("suspect-cmssm", "cmssm", "m12", 400),
        ("spheno-gmsb", "mgm", "B", 1e5 / (16 * math.pi**2)),
        ("spheno-amsb", "mamsb", "F", 6e4 / (16 * math.pi**2)),
    ],
)
def test_a_real_spectrum_ranks_its_scenario_first(judge, formats, file, scenario, parameter, given):
    best = judge(formats / "slha" / f"{file}.slha").scenarios[0]
    assert (best["name"], best["verdict"]) == (scenario, "consistent")
    assert best["reconstructed"][parameter] == approx(given, rel=0.05)


def test_the_couplings_of_the_standard_model_do_not_unify(root):
    report = rgic.evaluate(searched("sm")[1], root / "examples" / "sm.toml", "gauge_unification")
    assert report.scenarios[0]["verdict"] == "excluded"


def test_scenarios_that_the_rules_cannot_separate_are_named(toy):
    wider = {"name": "wider", "free": ["s", "t"], "boundary": {"w": "s + 5*t", "x": "s"}}
    wider["boundary"] |= {"y": "s", "z": "s + 2*t"}
    narrow = UNIFIED | {"name": "narrow"}
    report = rgic.evaluate(toy, {"values": dict.fromkeys("vwxyz", 2)}, [wider, narrow])
    assert "cannot tell these apart" in report.notes[0] and "cannot tell" in str(report)
    assert "Every point of narrow also obeys the rules of wider." in report.notes


def test_a_negative_square_excludes_a_scenario(toy):
    squared = {"free": ["s"], "boundary": dict.fromkeys("wxyz", "s^2")}
    (fit,) = rgic.evaluate(toy, {"values": dict.fromkeys("wxyz", -1)}, squared).scenarios
    assert (fit["verdict"], fit["notes"][0]) == ("excluded", "s^2 comes out negative")


def test_uncertainties_add_in_quadrature_and_soften_a_rule(toy):
    point = {"values": {"w": "1 +- 0.1", "x": 2, "y": "3 ± 10%", "z": 4}}
    point["uncertainties"] = {"x": 0.2, "z": "10%"}
    (fit,) = rgic.evaluate(toy, point, UNIFIED, tolerance=1e-9).scenarios
    spread = math.hypot(2 * 0.1, 5 * 0.2, 2 * 0.3, 5 * 0.4)
    (rule,) = fit["rules"]
    assert (abs(rule["value"]), rule["uncertainty"]) == approx((14, spread))
    assert (rule["relative"], fit["chi2"]) == approx((14 / 38, (14 / spread) ** 2))


@pytest.mark.parametrize(
    "values",
    [
        {"Y": [[1, "2 + I"], [0, 3]]},
        {"Y": [["1", "2+1j"], [0, "sqrt(9)"]]},
        {"Y": [1, 3], "Y[1,2]": 2 + 1j},
        {"Y[1,1]": 1, "Y[1,2]": "2 + 1i", "Y[2,1]": 0, "Y[2,2]": 3},
    ],
)
def test_each_way_to_write_a_matrix(values):
    model = rgic.loads("complex Y[2,2]\nbeta(Y) = Y")
    run = rgic.run(model, {"scale": 1, "values": values}, 1)
    assert [x[0] for x in run.values.values()] == [1, 2 + 1j, 0, 3]


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("crlf.toml", b"\xef\xbb\xbf" + POINT.replace("\n", "\r\n").encode()),
        ("wide é.toml", POINT.encode("utf-16")),
        ("pasted.toml", POINT.replace("4", '"−2 × −2"')),
        ("point.yml", "scale: 1e2\nvalues:\n\tv: 5e-1\n\tw: 1\n\tx: 2\n\ty: 3\n\tz: 4"),
    ],
)
def test_a_point_reads_the_same_however_it_is_saved(toy, write, name, content):
    clean, other = (
        rgic.evaluate(toy, write("a.toml", POINT)),
        rgic.evaluate(toy, write(name, content)),
    )
    assert (other.scale, other.invariants) == (100, clean.invariants)


@pytest.mark.parametrize(
    ("old", "new", "line", "cause"),
    [
        ("w = 1", 'w = "0,5"', 4, "with a point"),
        ("w = 1", "W = 1", 4, "did you mean `w`"),
        ("w = 1", "w = nan", 4, "not a finite number"),
        ("w = 1", 'w = "1 + I"', 4, "complex"),
        ("w = 1", "w = [1, 2]", 4, "one number"),
        ("w = 1", 'w = "1 +- -1"', 4, "not negative"),
        ("w = 1", "w = \"__import__('os')\"", 4, ""),
        ("w = 1", "x = 1", 5, "duplicate"),
        ("100", '"1 TeV"', 1, "no unit"),
        ("100", "-1", 1, "positive"),
        ("z = 4", "[uncertainties]\nz = 1", 8, "no value"),
    ],
)
def test_a_bad_point_is_refused_at_its_line(cli, write, old, new, line, cause):
    done = cli("eval", "thesis-4-23", write("bad.toml", POINT.replace(old, new)))
    assert done.status == 2 and done.err.startswith(f"bad.toml:{line}:") and cause in done.err


def test_many_points_give_a_row_each_and_text_stays_text(cli, write):
    write("s.json", json.dumps(UNIFIED | {"name": '=SUM(1,2);@x"\n'}))
    files = [write('+a,"b.toml', POINT), write("bad.toml", "?"), write("c.toml", POINT[:-6])]
    done = cli("eval", "thesis-4-23", *files, "--scenario", "s.json")
    first, bad, partial = rows = list(csv.DictReader(io.StringIO(done.out)))
    assert done.status == 2 and "TOML" in bad["error"] and "lacks z" in partial["warnings"]
    assert (first["point"], first["best"]) == ("'+a,\"b.toml", "'=SUM(1,2);'@x\" ")
    assert not [cell for row in rows for cell in [*row, *row.values()] if cell[:1] in tuple("=+@")]
    expected = rgic.evaluate(rgic.load("thesis-4-23"), files[0]).invariants
    assert [float(first[i["name"]]) for i in expected] == [i["value"] for i in expected]
    assert "" in [partial[i["name"]] for i in expected]


@pytest.mark.parametrize("output", ["p.toml", "s.json", "r.json"])
def test_no_input_is_overwritten(cli, write, toy, output):
    write("p.toml", POINT), write("s.json", json.dumps(UNIFIED)), write("r.json", toy.to_json())
    before = Path(output).read_bytes()
    options = ["--scenario", "s.json", "--result", "r.json", "-o", output]
    done = cli("eval", "thesis-4-23", "p.toml", *options)
    assert (done.status, Path(output).read_bytes()) == (2, before) and "overwrite" in done.err


def test_a_saved_result_is_proved_again(cli, write, toy):
    data = json.loads(toy.to_json())
    data["invariants"][0]["orders"] = ["w + x"]
    options = ["--result", write("r.json", json.dumps(data))]
    done = cli("eval", "thesis-4-23", write("p.toml", POINT), *options)
    assert done.status == 2 and "not an invariant" in done.err
