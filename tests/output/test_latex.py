"""LaTeX: what it prints, and that pdflatex, where there is one, compiles it within the margins."""

import shutil
import subprocess

import pytest

import rgic
from rgic.language.parser import parse_expression
from rgic.output.betas import component_betas
from rgic.output.formats import render_betas
from rgic.output.latex_math import LatexPrinter
from rgic.output.latex_names import escape
from tests.searches import searched

MODEL = "real g1, mu, ytau, λ, lambda_HS\ncomplex Yu[3,3]\n"
MODEL += "".join(f"beta({x}) = 0\n" for x in ("g1", "mu", "ytau", "λ", "lambda_HS", "Yu"))


def latex(text, more=""):
    return LatexPrinter(rgic.loads(MODEL + more)._flow.scope).inline(parse_expression(text))


@pytest.fixture
def compiles(tmp_path):
    if not shutil.which("pdflatex"):
        pytest.skip("pdflatex is absent")

    def check(document):
        (tmp_path / "a.tex").write_text(document, encoding="ascii")
        command = ["pdflatex", "-interaction=nonstopmode", "-no-shell-escape", "-draftmode", "a"]
        done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=False)
        assert done.returncode == 0 and "Overfull \\hbox" not in done.stdout, done.stdout[-2000:]

    return check


@pytest.mark.parametrize(
    ("text", "shown"),
    [
        ("mu/g1^2", r"\frac{\mu}{g_{1}^{2}}"),
        ("-33/5*λ*ytau", r"- \frac{33}{5}\,\lambda\,y_{\tau}"),
        ("lambda_HS", r"\lambda_{\mathrm{HS}}"),
        ("Tr(dagger(Yu)*Yu)", r"\operatorname{Tr}(Y_{u}^{\dagger}\,Y_{u})"),
        ("conj(Yu[1,2])", r"(Y_{u})_{12}^{*}"),
        ("dagger(Yu)^2", r"(Y_{u}^{\dagger})^{2}"),
        ("mu - (g1 - 1)", r"\mu - (g_{1} - 1)"),
    ],
)
def test_an_expression(text, shown):
    assert latex(text) == shown


def test_a_model_gives_names_of_its_own():
    assert latex("g1^2", 'latex g1 = "g\'"') == "(g')^{2}"
    assert latex("mu", r'latex mu = "\tilde m_Q^2"') == r"\tilde{m}_{Q}^{2}"


def test_two_names_never_look_alike():
    assert latex("μ", "real μ\nbeta(μ) = 0") != latex("mu", "real μ\nbeta(μ) = 0")


@pytest.mark.parametrize(
    "name", [r"\input{x}", "a}", "{a", "a$", "a%", "a_1_2", "^^5cinput", "a&b"]
)
def test_a_latex_name_can_only_be_a_name(name):
    with pytest.raises(rgic.RgicError, match="LaTeX name of `g1`") as caught:
        latex("g1", f'latex g1 = "{name}"')
    assert caught.value.span.line == 9


def test_text_stays_text():
    assert escape(r"\x{50%} $_") == r"\textbackslash{}x\{50\%\} \$\_"


def test_awkward_names_compile(awkward, awkward_result, compiles):
    compiles(document := awkward_result.to_latex(all=True))
    assert r"\input" not in document and r"\tilde{z}" in document
    compiles(render_betas(component_betas(awkward._flow, [], 2), awkward._flow, "latex"))


def test_long_lines_are_broken(cli, compiles):
    compiles(searched("pmssm", 2)[1].to_latex())
    compiles(cli("beta", "pmssm", "mHu2", "--loops", "2", "--format", "latex").out)


def test_sum_rules_compile(cli, compiles, tmp_path):
    scenario = tmp_path / "50%_{.toml"
    scenario.write_text('free = ["s_1"]\n[boundary]\nw = "sqrt(2)*s_1"\nx = "s_1"\ny = 0\nz = 0')
    compiles(document := cli("sumrules", "thesis-4-23", scenario, "--format", "latex").out)
    assert r"\sqrt{2}" in document


def test_notebook_formulas_compile(awkward, awkward_result, compiles):
    rules = rgic.sumrules(searched("thesis-4-23")[1], {"boundary": dict.fromkeys("wxy", "z")})
    shown = [awkward, awkward_result, awkward_result.invariants[0], rules]
    formulas = [item._repr_latex_() for item in shown]
    assert all(formula.count("$") == 2 and "&=" in formula for formula in formulas)
    head = r"\documentclass{article}\usepackage{amsmath,amssymb}\textwidth=30cm\begin{document}"
    compiles("\n\n".join([head, *formulas, r"\end{document}"]))
