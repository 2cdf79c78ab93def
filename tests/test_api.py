"""The public names, and that Python gives what the commands give."""

import json
import subprocess
import sys

import pytest

import rgic

MODEL = "real g, m\nbeta(g) = g^3\nbeta(m) = 2*g^2*m\n"


def test_every_public_name_exists_and_is_documented(root):
    page = (root / "docs" / "python.md").read_text()
    for name in rgic.__all__:
        assert getattr(rgic, name).__doc__ and name in page
    assert not hasattr(rgic, "compile_flow")


def test_importing_the_package_loads_no_heavy_library():
    code = "import sys, rgic; rgic.load('sm'); print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert not {"sympy", "scipy", "matplotlib", "numba"} & set(loaded)


def test_search_and_verify():
    result = rgic.search(model := rgic.loads(MODEL), max_term=2)
    assert (model.parameters, result.independent, result.search["max_term"]) == (2, 1, 2)
    assert rgic.verify(model, result.invariants[0]) and rgic.verify(model, "x", let={"x": "m/g^2"})
    assert rgic.verify(model, "m", stable=True) and not rgic.verify(model, "m/g")


def test_python_and_the_commands_give_the_same_json(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "m.rge").write_text(MODEL)
    (tmp_path / "s.toml").write_text('[boundary]\nm = "3*g^2"')
    (tmp_path / "p.toml").write_text("scale = 1\n[values]\ng = 1\nm = 3")
    model = rgic.load(tmp_path / "m.rge")
    for report, (command, *more) in [
        (rgic.search(model), ["search"]),
        (rgic.sumrules(model, "s.toml"), ["sumrules", "s.toml"]),
        (rgic.evaluate(model, "p.toml", "s.toml"), ["eval", "p.toml", "--scenario", "s.toml"]),
        (rgic.run(model, "p.toml", 1e3), ["run", "p.toml", "--to", "1e3"]),
    ]:
        assert cli(command, "m.rge", *more, "--format", "json", "-o", "out.json").out == ""
        assert json.loads((tmp_path / "out.json").read_text()) == json.loads(report.to_json())


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda model: rgic.search("pmssm"), "expected a model"),
        (lambda model: rgic.search(model, max_trem=3), "max_term"),
        (lambda model: rgic.verify(model), "nothing to verify"),
        (lambda model: rgic.sumrules(model, "cmsm"), "cmssm"),
        (lambda model: rgic.evaluate(model, {"values": {"g": None}}), "expected a number"),
        (lambda model: rgic.evaluate(model, {"values": {"g": 1}}, tolerance=2), "a share"),
        (lambda model: rgic.run(model, {"values": {"g": 1}}, 10), "no scale"),
        (lambda model: model.to_sympy(2), "no beta at order 2"),
    ],
)
def test_every_mistake_is_an_rgic_error(call, cause):
    with pytest.raises(rgic.RgicError, match=cause):
        call(rgic.loads(MODEL))
