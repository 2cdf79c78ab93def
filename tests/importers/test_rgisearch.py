"""Files in RGIsearch's format, written for these tests, and the models that they must give."""

import random

import pytest

import rgic
from rgic.config import read_config
from tests.numeric_betas import mutations, scope_of

EQUATIONS = """\
#include "src/common.h"
using namespace std;
int main(int argc, char **argv) {
/* Param x("x", 1); BetaFunc bx(x); bx = x*x; // an older model
   vector<BetaFunc> old{bx}; findInvariants(old, {}); */
const int n = 2;
Param a("g", 1), M("M", 1, true);
Param Mc = Dagger(M);
Param Y("Y_u", n, true); Param Yh = dagger(Y);
Param Z("Y_u", n, true); Z.Conjugate();
Param m("m^2", n); m.diag();
Function T(1); T = Tr(Yh*Y);
T = T + ir(1,2)*a*a;
Function One(n); One = One + 1;
ir c = ir(3,5)/3;
std::vector < BetaFunc > first, second;
BetaFunc ba(a), ba2(a); ba = c*a*a*a; ba2 = a*a*a*(- 2*T);
first.push_back(ba); second.push_back(ba2);
BetaFunc bY(Yh); bY = Yh*(4*Y)*Yh + Tr(One)*Yh*Tr(Z);
first.push_back(bY); second.push_back(Conjugate(bY));
BetaFunc bM(M); bM = a*a*M; bM -= Mc;
first.push_back(bM); first.push_back(Conjugate(bM)); second.push_back(bM); second.push_back(bM);
BetaFunc bm(m); bm = m*m - 6*M*Mc;
first.push_back(bm); second.push_back(bm);
bm = 0*m; bm.print(); cout << "searching; wait" << endl;
findInvariants(first, second);
return 0;
}
"""
MODEL = """
real g, m_2[2,2]
complex M, Y_u[2,2]
let BY = 4*Y_u*dagger(Y_u)*Y_u + 2*Y_u*Tr(Y_u)
beta(g) = g^3/5
beta(g, 2) = -2*g^3*(Tr(dagger(Y_u)*Y_u) + g^2/2)
beta(Y_u) = BY
beta(Y_u, 2) = BY
beta(M) = g^2*M - conj(M)
beta(M, 2) = g^2*M - conj(M)
beta(m_2) = m_2^2 - 6*M*conj(M)
beta(m_2, 2) = m_2^2 - 6*M*conj(M)
"""
SETTINGS = """// settings
const int DIM_SEARCH_PARAMETER = 5;
const int MAX_TERM = 3;
const bool INCLUDE_TWO_LOOP = true;
const bool FACTORIZE = false;
"""


@pytest.fixture
def rgisearch(cli, tmp_path):
    def run(text, *options):
        (tmp_path / "equations.cpp").write_text(text)
        return cli("import", tmp_path / "equations.cpp", *options)

    return run


def test_every_construct(rgisearch, same_model):
    done = rgisearch(EQUATIONS)
    same_model(done.out, MODEL)
    assert "diag(m_2)" in done.out and "let T = " in done.out and not done.err


def test_a_model_in_a_comment_can_be_chosen(rgisearch, same_model):
    same_model(rgisearch(EQUATIONS, "--system", 1).out, "real x\nbeta(x) = x^2")
    assert "1 (line 4, in a comment), 2 (line 26)" in rgisearch(EQUATIONS, "--system", 3).err


@pytest.mark.parametrize("name", ["search.toml", "search.yaml"])
def test_settings_become_a_config(rgisearch, tmp_path, name):
    (tmp_path / "settings.h").write_text(SETTINGS)
    (tmp_path / "configs").mkdir()
    config = tmp_path / "configs" / name
    assert rgisearch(EQUATIONS, "-o", tmp_path / "model.rge", "--config", config).status == 0
    settings = read_config(config, {}).settings
    assert (settings.loops, settings.search.max_term, settings.search.max_power) == (2, 3, 5)
    assert rgic.load(config).parameters == 13 and not settings.simplify.approximate


def test_a_simplification_that_running_leaves_is_made_approximate(rgisearch, tmp_path):
    config, text = tmp_path / "search.toml", EQUATIONS.replace("m.diag", "m.botRight")
    done = rgisearch(text, "-o", tmp_path / "model.rge", "--config", config)
    assert "equations.cpp:11:20: warning: running does not keep m_2[1,1] = 0" in done.err
    assert rgic.load(config)._flow.approximate


def test_a_bad_config_name_writes_nothing(rgisearch, tmp_path):
    (tmp_path / "settings.h").write_text(SETTINGS)
    done = rgisearch(EQUATIONS, "-o", tmp_path / "model.rge", "--config", tmp_path / "settings.h")
    assert done.status == 2 and "--settings" in done.err
    assert (tmp_path / "settings.h").read_text() == SETTINGS
    assert not (tmp_path / "model.rge").exists()


def test_a_real_scalar_with_no_beta_is_a_symbol(rgisearch):
    done = rgisearch(
        EQUATIONS.replace("first.push_back(ba); second.push_back(ba2);", "").replace("m*m", "a*m")
    )
    assert "const g\n" in done.out and "equations.cpp:7:7: warning" in done.err


@pytest.mark.parametrize(
    ("old", "new", "line", "message"),
    [
        ("c*a", "3/5*a", 17, "C++ rounds 3/5"),
        ("c*a", "0.5*a", 17, "rounds a decimal"),
        ("c*a", "ir(1,0)*a", 17, "divides by zero"),
        ("c*a", "c/a", 17, "what is not a number"),
        ("c*a", "pow(a,2)", 17, "cannot import `pow(a,2)`"),
        ("c*a", "k*a", 17, "`k` is not declared"),
        ("c*a", "m*a", 17, "has size 1, but its beta size 2"),
        ("c*a", "99999999999*99999999999*a", 17, "does not fit"),
        ("m.diag()", "m.upper()", 11, "cannot import `m.upper();`"),
        ("m.diag();", "for (;;) {}", 11, "unexpected"),
        ("m.diag();", "\n#if 0", 12, "unexpected character '#'"),
        ("bm = m*m - 6*M*Mc;", "", 24, "pushed before it is assigned"),
    ],
)
def test_errors_name_the_cause_and_its_line(rgisearch, old, new, line, message):
    done = rgisearch(EQUATIONS.replace(old, new))
    assert done.status == 2 and f"equations.cpp:{line}:" in done.err and message in done.err


def test_fuzzed_files_give_a_model_or_an_error(rgisearch):
    words = [*'(){},*-/;=0"', "Y", "m", "T", "Tr(", "/*", "*/", "first", "bm", ".diag();", "ir"]
    statuses = set()
    for text in mutations(EQUATIONS, words, random.Random(0), 150):
        done = rgisearch(text)
        statuses.add(done.status)
        assert scope_of(done.out).betas if done.status == 0 else "equations.cpp:" in done.err
    assert statuses == {0, 2}
