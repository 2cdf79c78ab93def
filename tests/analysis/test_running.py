"""Numerical running, against closed forms and a second integration."""

import csv
import io
import math
from pathlib import Path

import numpy as np
import pytest
from pytest import approx
from scipy.integrate import solve_ivp
from scipy.linalg import expm

import rgic
from tests.numeric_betas import betas_at
from tests.searches import searched

K = 1 / (16 * math.pi**2)
TOY = {"scale": 100, "values": {"v": 1, "w": 1, "x": 2, "y": 3, "z": 4}}
POINT = "scale = 100\n[values]\nv = 1\nw = 1\nx = 2\ny = 3\nz = 4\n"
EXAMPLES = {"pmssm": "cmssm.slha", "sm": "sm.toml"}


@pytest.mark.parametrize("to", [1e16, 1e-5])
def test_the_toy_follows_its_closed_form(toy, to):
    run = rgic.run(toy, TOY, to)
    v = (1 - 2 * K * math.log(to / 100)) ** -0.5
    matrix = np.array([[5, 6, -4, 0], [-1, -2, 0, 4], [0, 1, 1, -5], [1, 0, -2, 6]])
    ends = [run.values[name][-1] for name in "vwxyz"]
    assert ends == approx([v, *expm(matrix * math.log(v)) @ [1, 2, 3, 4]], rel=1e-11)
    assert (run.reached, run.landau_pole) == (to, None)


def test_two_loops_agree_with_an_integration_in_matrices():
    text = """real g\ncomplex Y[2,2]\nlet H = dagger(Y)*Y
beta(g) = -3*g^3\nbeta(g, 2) = g^3*(14*g^2 - Tr(H))
beta(Y) = Y*(3*H - 5*g^2 + I*g^2)\nbeta(Y, 2) = Y*(conj(H)*H - 40*g^4)"""
    model = rgic.loads(text, {"search.methods": ["monomial"]})
    start = np.array([1.1, 0.5, 0.2j, -0.3 + 0.1j, 0.9])

    def rates(_, x):
        betas = betas_at(model._flow.scope, {"g": x[0], "Y": x[1:].reshape(2, 2)})
        return sum(K**n * np.append(betas["g", n], betas["Y", n]) for n in (1, 2))

    end = solve_ivp(rates, (0, math.log(1e10)), start, "DOP853", rtol=1e-10, atol=1e-12).y[:, -1]
    point = {"scale": 1, "values": {"g": 1.1, "Y": start[1:].reshape(2, 2)}}
    assert [x[-1] for x in rgic.run(model, point, 1e10, 2).values.values()] == approx(end, rel=1e-8)


@pytest.mark.parametrize("name", EXAMPLES)
def test_one_loop_invariants_do_not_drift(root, name):
    run = rgic.run(searched(name)[1], root / "examples" / EXAMPLES[name], 1e16)
    assert len(run.invariants) >= 16 and all(i["drift"] < 1e-6 for i in run.invariants)
    assert abs(run.values["g3"][-1] / run.values["g3"][0]) < 0.7


@pytest.mark.parametrize("name", EXAMPLES)
def test_second_orders_reduce_the_drift_at_two_loops(root, name):
    run = rgic.run(searched(name, 2)[1], root / "examples" / EXAMPLES[name], 1e16)
    corrected = [i for i in run.invariants if i["orders"][1] != "0"]
    assert len(corrected) >= 2 and all(i["drift"] < i["leading_drift"] / 3 for i in corrected)


def test_a_real_spectrum_runs_to_its_generators_values(pmssm, formats):
    run = rgic.run(pmssm, formats / "slha" / "spheno-gmsb.slha", 2e5, 2)
    point = formats / "slha" / "spheno-gmsb.slha"
    high = rgic.run(pmssm, point, 2e5, scale=2e5).values
    assert [run.values[g][-1] for g in high] == approx([x[0] for x in high.values()], rel=5e-3)
    assert list(high) == ["g1", "g2", "g3"]


def test_a_landau_pole_has_its_scale_and_its_cause(cli, write):
    done = cli("run", "thesis-4-23", write("p.toml", POINT), "--to", "1e60")
    assert done.status == 0
    assert f"Landau pole at the scale {100 * math.exp(0.5 / K):.4g}: v diverges" in done.out


def test_a_variable_that_decays_keeps_its_digits():
    model = rgic.loads("real x, y\nbeta(x) = -1000*x\nbeta(y) = 1")
    run = rgic.run(model, {"scale": 1, "values": {"x": 1, "y": 0}}, 1e16)
    assert math.log(run.values["x"][-1]) == approx(-1000 * K * math.log(1e16), abs=1e-9)


def test_a_logarithm_stays_on_its_branch():
    model = rgic.loads("real g\ncomplex z\nbeta(g) = 1\nbeta(z) = (1 + 100*I)*z")
    run = rgic.run(model, {"scale": 1, "values": {"g": 1, "z": 1}}, 1e16)
    assert run.invariants and all(i["drift"] < 1e-9 for i in run.invariants)


def test_what_cannot_run_is_named_and_the_rest_runs(toy):
    run = rgic.run(toy, {"scale": 1, "values": {"v": 1, "w": 2}}, 10)
    assert list(run.values) == ["v"] and "lacks x, y, z" in run.warnings[0]
    assert [i["drift"] for i in run.invariants] == [None] * 3


def test_the_figure_draws_parameters_above_flat_invariants(toy):
    *panels, lower = (
        axes for part in rgic.run(toy, TOY, 1e16).plot().subfigs for axes in part.axes
    )
    assert sorted(line.get_label().strip() for axes in panels for line in axes.lines) == [*"vwxyz"]
    assert [np.ptp(line.get_ydata()) for line in lower.lines] == approx([0] * 3, abs=1e-9)


@pytest.mark.parametrize(
    ("name", "mark"), [("a.png", b"PNG"), ("a.SVG", b"<svg"), ("a.pdf", b"PDF")]
)
def test_the_plot_has_the_format_of_its_name(cli, write, name, mark):
    write("m.rge", "model $\\x{ 5%\nreal x, _y\nbeta(x) = x\nbeta(_y) = _y")
    write("p.toml", "scale = 1\n[values]\nx = 1\n_y = 2")
    done = cli("run", "m.rge", "p.toml", "--to", "1e3", "--plot", name, "--format", "csv")
    assert done.status == 0 and mark in Path(name).read_bytes()[:300]
    *_, last = csv.DictReader(io.StringIO(done.out))
    assert (float(last["scale"]), float(last["x"])) == approx((1e3, 1e3**K))


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (["--to", "0"], "positive"),
        (["--to", "10", "--loops", "2"], "no beta at order 2"),
        (["--to", "10", "--plot", "a.gif"], ".png, .svg or .pdf"),
        (["--to", "10", "--plot", "link.png"], "overwrite an input"),
        (["--to", "10", "--plot", "a.png", "-o", "a.png"], "overwrite the plot"),
    ],
)
def test_bad_options_are_refused(cli, write, options, cause):
    Path("link.png").symlink_to(write("p.toml", POINT))
    done = cli("run", "thesis-4-23", "p.toml", *options)
    assert (done.status, Path("p.toml").read_text()) == (2, POINT) and cause in done.err
