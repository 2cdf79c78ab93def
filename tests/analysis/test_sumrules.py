"""Sum rules, checked in exact arithmetic that shares no code with rgic."""

import json
import random
import re

import pytest
from flint import fmpq_mat, fmpq_series

import rgic
from tests.oracle import expected
from tests.searches import searched

EXPECTED = expected("sumrules")
MASSES = ["mQ2", "mu2", "md2", "mL2", "me2"]
PARAMETERS = ["g1", "g2", "g3", "M1", "M2", "M3", "mHu2", "mHd2", "mu", "b"]
PARAMETERS += [f"{name}[{i},{i}]" for name in MASSES for i in (1, 3)]
PARAMETERS += [f"{name}[3,3]" for name in ("Yu", "Yd", "Ye", "au", "ad", "ae")]
UNIFIED = {"free": ["s"], "boundary": dict.fromkeys("wxyz", "s")}
CMSSM = dict.fromkeys(["g1", "g2", "g3"], "g") | dict.fromkeys(["M1", "M2", "M3"], "m12")
CMSSM |= dict.fromkeys([*MASSES, "mHu2", "mHd2"], "m0^2")


def dual(value, rate=0):
    return fmpq_series([value, rate], prec=2)


def parts(x):
    return [*x.coeffs(), 0, 0][:2]


def value(text, point, definitions=None):
    """Evaluate a formula on dual numbers. Matrices are the pMSSM's: diag(a, a, b)."""

    def look_up(name):
        return point[name] if name in point else value(definitions[name], point, definitions)

    text = re.sub(r"Tr\((\w+)\)", r"(2*\1[1,1] + \1[3,3])", text).replace("[2,2]", "[1,1]")
    code = re.sub(
        r"\^(\d+)|(\d+)|(\w+(?:\[\d,\d\])?)",
        lambda m: f"**{m[1]}" if m[1] else f"dual({m[2]})" if m[2] else f"look_up({m[3]!r})",
        text,
    )
    return eval(code, {"dual": dual, "look_up": look_up})


def on_boundary(scenario, parameters):
    """Return a random point of a scenario, and the values of its own parameters."""
    rng = random.Random(1)
    point = {name: dual(rng.randint(2, 999)) for name in parameters}
    own = {name: dual(rng.randint(2, 999)) for name in scenario["free"]}
    for key, text in scenario["boundary"].items():
        for name in [f"{key}[1,1]", f"{key}[3,3]"] if key in MASSES else [key]:
            point[name] = value(text, point | own)
    return point, own


def gradients(rules, point, definitions):
    """Return the gradient of each rule, after checking that it vanishes at the point."""
    rows = []
    for rule in rules:
        moved = [value(rule, point | {x: point[x] + dual(0, 1)}, definitions) for x in point]
        assert parts(moved[0])[0] == 0, rule
        rows.append([parts(x)[1] for x in moved])
    return rows


def rank(rows):
    return fmpq_mat(rows).rank()


def check_reconstruction(found, point, own):
    for label, formula in found.reconstruct.items():
        assert parts(value(formula, point, found.definitions)) == parts(value(label, point | own))


@pytest.mark.parametrize("name", EXPECTED["scenarios"])
def test_a_shipped_scenario_has_the_expected_rules(pmssm, name):
    scenario, found = EXPECTED["scenarios"][name], rgic.sumrules(pmssm, name)
    point, own = on_boundary(scenario, PARAMETERS)
    theirs = gradients(scenario["rules"], point, EXPECTED["invariants"])
    ours = gradients(found.rules, point, found.definitions)
    assert found.count == len(ours) == rank(ours) == rank(ours + theirs) == scenario["count"]
    written = gradients(found.in_parameters, point, found.definitions)
    assert [rank([a, b]) for a, b in zip(ours, written, strict=True)] == [1] * found.count
    assert found.complete and found.proofs == ["exact"] * found.count
    assert found.reconstruct.keys() >= scenario["reconstruct"].keys()
    check_reconstruction(found, point, own)


def test_the_toy_has_the_rule_of_the_thesis(toy):
    found = rgic.sumrules(toy, UNIFIED)
    point, own = on_boundary(UNIFIED, "vwxyz")
    assert rank(gradients([*found.rules, "2*w + 5*x - 2*y - 5*z"], point, found.definitions)) == 1
    assert (found.needs, list(found.reconstruct)) == ([list("wxyz")], ["s", "v^10"])
    check_reconstruction(found, point, own)


def test_the_standard_model_has_the_rule_of_the_thesis():
    found = rgic.sumrules(searched("sm")[1], "gauge_unification")
    point = dict.fromkeys(["g1", "g2", "g3"], dual(3))
    rule = "111*(95/g1^2 + 123/g2^2) - 218*(70/g1^2 + 41/g3^2)"
    assert found.count == rank(gradients([*found.rules, rule], point, found.definitions)) == 1


@pytest.mark.parametrize(
    ("boundary", "count"),
    [
        ({"w": "s", "x": "s^2", "y": "s^3", "z": "1/s"}, 1),
        ({"w": "s", "x": "s", "y": "s", "z": "s", "v": "s"}, 2),
        ({"w": "1", "x": "2", "y": "3", "z": "4", "v": "5"}, 3),
        ({"w": "s"}, 0),
    ],
)
def test_three_invariants_less_the_free_parameters_leave_the_count(toy, boundary, count):
    scenario = {"free": ["s"], "boundary": boundary}
    found, (point, own) = rgic.sumrules(toy, scenario), on_boundary(scenario, "vwxyz")
    assert found.count == count == rank(gradients(found.rules, point, found.definitions))
    check_reconstruction(found, point, own)


def test_a_parameter_may_rest_on_the_sign_of_another(pmssm):
    trilinears = {f"a{f}[3,3]": f"A0*Y{f}[3,3]" for f in "ude"}
    boundary = CMSSM | trilinears | {"b": "(A0 - m0)*mu"}
    scenario = {"free": ["g", "m0", "m12", "A0"], "boundary": boundary}
    found, (point, own) = rgic.sumrules(pmssm, scenario), on_boundary(scenario, PARAMETERS)
    (root,) = (name for name, text in found.definitions.items() if text.startswith("sqrt("))
    assert "A0" in found.reconstruct and "sign of m0" in found.notes[0]
    check_reconstruction(found, point | {root: own["m0"]}, own)


def test_a_root_of_a_number_is_kept_exact(toy):
    scenario = {"free": ["s"], "boundary": {"w": "sqrt(3)*s", "x": "s", "y": "s", "z": "s"}}
    found = rgic.sumrules(toy, scenario)
    assert (found.count, found.definitions["root1"]) == (1, "sqrt(3)")
    values = {"v": 1, "w": 2 * 3**0.5, "x": 2, "y": 2, "z": 2}
    (fit,) = rgic.evaluate(toy, {"values": values}, scenario).scenarios
    assert fit["chi2"] < 1e-20 and fit["reconstructed"]["s"] == pytest.approx(2)


def test_a_symbol_of_the_model_stays_in_the_rules():
    model = rgic.loads("const N\nreal x, y, z\nbeta(x) = N\nbeta(y) = 1\nbeta(z) = 2")
    scenario = {"free": ["s"], "boundary": dict.fromkeys("xyz", "s")}
    found, (point, _) = rgic.sumrules(model, scenario), on_boundary(scenario, "Nxyz")
    rules = [*found.rules, "(x - y) + (N - 1)*(y - z)"]
    assert found.count == rank(gradients(rules, point, found.definitions)) == 1


def test_huge_powers_and_zeros_on_the_boundary(pmssm):
    numbers = dict.fromkeys(["g1", "g2", "g3", "yt", "yb", "ytau"], 0.5) | {"mu": 1000}
    (fit,) = rgic.evaluate(pmssm, {"values": numbers}, {"boundary": numbers}).scenarios
    assert (fit["verdict"], fit["tested"]) == ("consistent", 3) and fit["chi2"] < 1e-20
    assert rgic.sumrules(pmssm, {"boundary": {"yb": 0}}).needs[0].count("yb") == 1


def test_the_command_reads_yaml_and_verify_reads_its_rules(cli, write):
    write("flat.yaml", "free: [s]\nboundary:\n" + "".join(f"  {x}: s\n" for x in "wxyz"))
    assert cli("sumrules", "thesis-4-23", "flat.yaml", "--format", "json", "-o", "out").status == 0
    with open("out") as file:
        data = json.load(file)
    lets = [f"--let={name}={text}" for name, text in data["definitions"].items()]
    assert (data["scenario"], data["count"]) == ("flat", 1)
    assert cli("verify", "thesis-4-23", *lets, data["rules"][0]).status == 0


@pytest.mark.parametrize(
    ("text", "line", "cause"),
    [
        ('[boundary]\nw = "s"', 2, 'free = ["s"]'),
        ('[boundary]\nq = "1"', 2, "has no parameter `q`"),
        ('[boundary]\nw = "2 x"', 2, "operator is missing"),
        ('[boundary]\nw = "1/(16*pi^2)"', 2, "absorb"),
        ('[boundary]\nw = "log(x)"', 2, "rational function"),
        ('[boundary]\nw = "1/0"', 2, "division by zero"),
        ('[boundary]\nw = "x"\nx = "w + 1"', 3, "fixes no further parameter"),
        ('[boundary]\nw = "(x + y + z)^100000"', 2, "terms"),
        ('free = ["s", "s"]\n[boundary]\nw = "s"', 1, "given once"),
        ('fre = ["s"]\n[boundary]\nw = "s"', 1, "did you mean `free`"),
        ("[boundary]", 1, "empty"),
    ],
)
def test_a_bad_scenario_is_refused_at_its_line(cli, write, text, line, cause):
    done = cli("sumrules", "thesis-4-23", write("bad.toml", text))
    assert done.status == 2 and done.err.startswith(f"bad.toml:{line}:") and cause in done.err
