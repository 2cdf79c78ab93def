"""SARAH folders written for these tests, with the models that they must give."""

import random

import pytest

from tests.numeric_betas import mutations, scope_of

FILES = {
    "BetaGauge.m": r"{{g1, (33*g1^3)/5, g1^3*(Qx^2/(1 + Qx) - trace[Y, Adj[Y]] - \[Lambda]^2)}}",
    "BetaYijk.m": r"""{{Y[i1, i2], 3*MatMul[Y, Adj[Y], Y][i1,
       i2] - g1^2 Y[i1, i2] + MatMul[Y, conj[f], f][i1, i2]*(-2), Y[i1, i2]*g1^4},
      {f[i1, i2], -4*MatMul[f, conj[f], f][i1, i2] + MatMul[f, Adj[Y], Y][i1, i2] +
       MatMul[Tp[Y], conj[Y], f][i1, i2], 0}, {\[Lambda], \[Lambda]^3, 0}}""",
    "BetaMuij.m": r"""{{\[Mu], \[Mu]*g1^2, 0},
      {v[i1], MatMul[Tp[Y], conj[Y], v][i1] + v[i1]*ScalarProd[conj[v], v], 0}}""",
    "BetaBij.m": r"{{B[\[Mu]], (* a (* nested *) comment *) \[Mu]*0.25 + B[\[Mu]], 0}}",
    "Betam2ij.m": """{{m2[i1, i2], (g1*Kronecker[i1, i2]*Tr1[1])/Sqrt[15] +
       MatMul[m2, Adj[Y], Y][i1, i2] +
       MatMul[Tp[m2], Tp[Y], conj[Y]][i2, i1], 0}}""",
    "RGEtraces.m": "{{{Tr1[1], Sqrt[3/5]*g1*trace[m2]}}, {}}",
    "BetaLi.m": "{}",
    "BetaYijk3I.m": "not read",
    "RunRGEs.m": "not read",
}
MODEL = """
const Qx
real g1, lambda
complex Y[3,3], mu, v[3], Bmu
complex antisymmetric f[3,3]
hermitian m2[3,3]
beta(g1) = 33/5*g1^3
beta(g1, 2) = g1^3*(Qx^2/(1 + Qx) - Tr(Y*dagger(Y)) - lambda^2)
beta(Y) = 3*Y*dagger(Y)*Y - g1^2*Y + 2*Y*dagger(f)*f
beta(Y, 2) = g1^4*Y
beta(f) = 4*f*dagger(f)*f + f*dagger(Y)*Y + transpose(Y)*conj(Y)*f
beta(f, 2) = 0
beta(lambda) = lambda^3
beta(lambda, 2) = 0
beta(mu) = mu*g1^2
beta(v) = transpose(Y)*conj(Y)*v + v*(dagger(v)*v)
beta(Bmu) = mu/4 + Bmu
beta(m2) = g1^2*Tr(m2)/5 + m2*dagger(Y)*Y + dagger(Y)*Y*m2
"""


@pytest.fixture
def sarah(cli, tmp_path):
    def run(files, *options):
        for name, text in files.items():
            (tmp_path / name).write_text(text)
        return cli("import", tmp_path, *options)

    return run


def test_matrices_vectors_traces_and_symbols(sarah, same_model):
    done = sarah(FILES)
    same_model(done.out, MODEL)
    assert "not computed" in done.out and "# Inferred to be hermitian (--declare): m2." in done.out
    assert "[i" not in done.out


def test_options_override_what_is_inferred(sarah):
    declared = ["--declare", "complex Y[2,4]; real mu", "--declare", "const Qx = 1/2"]
    scope = scope_of(sarah(FILES, *declared, "--keep-zeros").out)
    assert [scope.shapes[name] for name in ("Y", "f", "v", "m2")] == [(2, 4), (4, 4), (4,), (4, 4)]
    assert scope.parameters["mu"].field == "real" and scope.constants == {"Qx": 0.5}
    assert ("m2", 2) in scope.betas
    assert scope_of(sarah(FILES, "--generations", 2).out).shapes["Y"] == (2, 2)


@pytest.mark.parametrize(
    ("declaration", "message"),
    [
        ("real nu", "the source has no `nu`"),
        ("complex Y[2,2], f[3,3]", "the betas join an index of"),
        ("complex mu[2,2]", "has 0 indices"),
        ("hermitian v", "do not allow this declaration"),
        ("const g1", "has a beta"),
        ("beta(g1) = 0", "expected a declaration"),
    ],
)
def test_bad_declarations_are_errors(sarah, declaration, message):
    done = sarah(FILES, "--declare", declaration)
    assert done.status == 2 and done.err.startswith("--declare:1:") and message in done.err


def test_sums_and_three_indices(sarah, same_model):
    betas = """{{L[i1, i2, i3], -sum[j1, 1, 2, L[i2, i1, j1]*
        sum[j2, 1, 3, sum[j3, 1, 3, conj[L[j2, j3, j1]]*L[j2, j3, i3]]]] +
        sum[j1, 1, 3, MatMul[Adj[Y], Y][j1, i1]*L[j1, i2, i3] -
          MatMul[Adj[Y], Y][j1, i2]*L[j1, i1, i3]]},
      {Y[i1, i2], Y[i1, i2]*sum[j1, 1, 2, Y[j1, 1]*conj[Y[j1, 3]] + 1 + Abs[Y[2, j1]]^4]}}"""
    model = """
complex L[3,3,2] antisymmetric(1,2), Y[2,3]
let H = dagger(Y)*Y
beta(L[i,j,k]) = conj(L[q,r,p])*L[q,r,k]*L[i,j,p] + H[p,i]*L[p,j,k] + H[p,j]*L[i,p,k]
beta(Y) = Y*(H[3,1] + 2 + abs(Y[2,1])^4 + abs(Y[2,2])^4)
"""
    same_model(sarah({"BetaYijk.m": betas}).out, model)


def test_a_root_that_survives_is_scaled_into_a_coupling(sarah, same_model):
    done = sarah({"BetaGauge.m": "{{g, g^3 + Sqrt[2/3]*g^2*h}, {h, 6^(1/2)*g^3 + h^3}}"})
    assert "h here is the source's times sqrt(1/6)" in done.out
    same_model(done.out, "real g, h\nbeta(g) = g^3 + 2*g^2*h\nbeta(h) = g^3 + 6*h^3")


def test_a_mass_that_cannot_stay_real_is_complex_with_a_warning(sarah):
    files = {"BetaTijk.m": "{{A, M}}", "BetaMi.m": "{{M, M}}"}
    done = sarah(files | {"Betam2ij.m": "{{m2, A^2 + M*conj[M]}}"})
    assert "complex m2" in done.out and "the source treats A as real" in done.err


@pytest.mark.parametrize(
    ("beta", "message"),
    [
        ("g^3 + Sqrt[2]*g^3", "the term `sqrt(2)*g^3` of beta(g, 1): no rescaling"),
        ("g^3 + Log[g]", "cannot import `Log[g]`"),
        ("g^3 + 1/g", "cannot divide by a parameter"),
        ("Sqrt[g]", "only square roots of rationals"),
        ("g^3/Pi^2", "Pi does not cancel"),
        ("g*Tr1[1]", "RGEtraces.m"),
        ("g*trace[Z, Adj[Z]]", "`Z` has indices, but no beta"),
        ("g*conj[Q]", "`Q` is conjugated, but has no beta"),
        ("g*T[y]", "`T[y]`: it has no beta"),
        ("Y[j1, j1]", "neither free nor summed"),
        ("Y", "has no indices"),
        ('Run["ls"]', "unexpected character"),
        ("g^1000", "exponent is above"),
        ("((9^99)^99)^99", "digits"),
        ("(a+b+c+d+e+f+h+k+l+m+n+o+p+q+r+s+t+u)^99", "expands to more than"),
        ("(" * 300 + "g" + ")" * 300, "nested"),
        ("g (* open", "never closed"),
    ],
    ids=lambda value: value[:20],
)
def test_a_term_that_cannot_be_held_is_an_error_at_its_line(sarah, beta, message):
    done = sarah({"BetaGauge.m": f"{{{{Y[i1, i2], 0}},\n{{g, {beta}}}}}"})
    assert (done.status, done.out) == (2, "")
    assert "BetaGauge.m:2:" in done.err and message in done.err


def test_fuzzed_folders_give_a_model_or_an_error(sarah):
    words = [*"[]{},*^-/.0", "i1", "j1", "[i2, i2]", "conj[", "Y", "I", "sum[j1,1,2,", "Sqrt[2]"]
    rng, statuses = random.Random(0), set()
    for name in list(FILES)[:6]:
        for text in mutations(FILES[name], words, rng, 20):
            done = sarah(FILES | {name: text})
            statuses.add(done.status)
            assert scope_of(done.out).betas if done.status == 0 else ".m:" in done.err
    assert statuses == {0, 2}
