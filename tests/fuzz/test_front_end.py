"""Seeded fuzzers for models, expressions, configs, `--set` and saved results.

The only outcomes are a result and an `RgicError`, which the command turns into status 2.
RGIC_FUZZ sets the number of rounds, and RGIC_FUZZ_SEED the seed.
"""

import json
import os
import random

import pytest

import rgic
from rgic.language.ir import FUNCTIONS
from rgic.language.parser import parse_expression
from rgic.language.printer import print_expression
from tests.numeric_betas import mutations

MODEL = """model Toy
const n = 2, N, c = N/3
real g, l1, l2
complex Y[n,n], a[n,n], v[n], mu, b
hermitian m[n,n]
complex L[2,2,2] antisymmetric(1,2)
latex g = "g_1"
let H = dagger(Y)*Y
let G[p,k] = conj(L[i,j,p])*L[i,j,k] - g^2*delta[p,k]
beta(g) = -c*g^3
beta(g, 2) = g^3*(0.5*g^2
    - Tr(H))  # two loops
beta(l1) = l1*l2
beta(l2) = l2^2
beta(Y) = Y*(H + Tr(H))
beta(a) = a*H
beta(v) = dagger(v)*v*v
beta(m) = m*g^2 + dagger(a)*a
beta(mu) = mu*g^2/N
beta(b) = b*g^2/N + 3*mu*Re(det(H))
beta(L[i,j,k]) = L[i,j,p]*G[p,k]
diag(Y)
"""
TOML = """model = "m.rge"
loops = 1
[constants]
n = 2
N = "3/5"
[simplify]
botRight = ["Y", "a"]
botRightDiag = ["m"]
real = "all"
zero = ["v[1]"]
set = {l2 = "-l1"}
approximate = true
[rename]
A = "a[2,2]/Y[2,2]"
[search]
methods = ["monomial"]
max_term = 2
without = ["g"]
"""
YAML = """model: m.rge
constants: {n: 2, N: 0.6}
simplify:
  diag: &both [Y, a]
  real: *both
  zero:
    - v[1]
  set: {l2: -l1}
  approximate: yes
rename:
  B: b/mu
search: {max_power: 3, only: [g, mu]}
"""
SETS = [
    "N=3/5",
    "constants.n=1",
    "loops=2",
    "simplify.zero=v[1],a",
    'simplify.set={l2="l1*N", a="2*Y"}',
    "rename.B=b/mu",
    'search.methods=["monomial"]',
    "model=m.rge",
]
RESULT = {
    "format": 1,
    "loops": 1,
    "definitions": {"F1": "l1/l2", "F2": "Tr(H)"},
    "invariants": [{"name": "I1", "orders": ["F1"]}, {"name": "I2", "orders": ["arg(mu)"]}],
    "stable": [{"relation": "l1", "cofactor": "l2"}],
    "stable_sets": [["mu", "b"], ["F2"]],
}
NAMES = ["g", "l1", "mu", "Y", "m", "v", "L", "H", "G", "N", "n", "c", "I", "delta"]
NUMBERS = ["0", "1", "2", "3", "(-1)", "0.5", "(2/3)", "1e30", "99999"]
WORDS = [
    *"+-*/^()[],=.:#\"'{}&!|~\\\n\t\0 λ−²\u2028\ud800",
    *(
        "\n  ",
        "[1]",
        "[i]",
        "[1,2]",
        "**",
        "^-1",
        "^(1/2)",
        "/0",
        "1e999",
        "real ",
        "let ",
        "const ",
    ),
    *(
        "symmetric",
        "beta(g)",
        "true",
        "null",
        "no",
        "[]",
        "{}",
        "- ",
        "<<: ",
        "!!set ",
        "inf",
        '""',
    ),
    *(f"{function}(" for function in FUNCTIONS),
    *NAMES,
    *NUMBERS,
]


@pytest.fixture
def rng():
    return random.Random(os.environ.get("RGIC_FUZZ_SEED", 0))


@pytest.fixture
def run(cli, tmp_path, monkeypatch):
    """Run a command beside m.rge, with a file written first. Any other exception fails."""
    monkeypatch.chdir(tmp_path)
    (tmp_path / "m.rge").write_text(MODEL)
    statuses = set()

    def run_on(name, text, *argv):
        (tmp_path / name).write_bytes(text.encode("utf-8", "surrogatepass"))
        try:
            done = cli(*argv)
        except Exception as error:
            raise AssertionError(f"{argv} crashed on {text!r}") from error
        assert done.status in (0, 1, 2) and bool(done.err) == (done.status == 2), (argv, text)
        statuses.add(done.status)

    yield run_on
    assert {0, 2} <= statuses, "the fuzzer must reach both results and errors"


def expression(rng, depth=4):
    """Return a random expression that parses, whatever its shapes."""
    if not depth or rng.random() < 0.15:
        return rng.choice([*NAMES[:6], *NAMES[:3], *NAMES, *NUMBERS])
    a, b = expression(rng, depth - 1), expression(rng, rng.randrange(depth))
    index = ",".join(rng.choice("12ij") for _ in range(rng.choice([1, 2, 2, 3])))
    return rng.choice(
        [
            *(f"({a} {operator} {b})" for operator in "+-**/"),
            *(f"{rng.choice(FUNCTIONS)}({a})" for _ in range(3)),
            f"({a})^{rng.choice([*NUMBERS, 'N', '-2'])}",
            f"({a})[{index}]",
            f"-{a}",
        ]
    )


def rounds(default):
    return range(int(os.environ.get("RGIC_FUZZ", default)))


def test_edited_models(run, rng):
    for text in mutations(MODEL, WORDS, rng, 150):
        command, *rest = rng.choice([["check"], ["beta", "--loops", "2"], ["verify", "l1/l2"]])
        run("f.rge", text, command, "f.rge", *rest)


def test_generated_betas(run, rng):
    for _ in rounds(100):
        name = rng.choice(["l1", "mu", "Y", "v", "Y[i,j]"])
        command, *rest = rng.choice([["check"], ["beta"], ["verify", "l1/l2", "mu"]])
        text = f"{MODEL}beta({name}, 2) = {expression(rng, 3)}"
        run("f.rge", text, command, "f.rge", *rest, "--loops", "2")


def test_generated_and_edited_expressions(rng):
    model, outcomes = rgic.loads(MODEL), set()
    for _ in rounds(400):
        text = expression(rng)
        printed = print_expression(parse_expression(text))
        assert print_expression(parse_expression(printed)) == printed
        if rng.random() < 0.2:
            text = next(mutations(f"({text}) + 0*g + 0*mu + 0*l1 + 0*l2", WORDS, rng, 1))
        try:
            outcomes.add(rgic.verify(model, text, stable=rng.random() < 0.3).holds)
        except rgic.RgicError as error:
            outcomes.add("error" if error.span else text)
        except Exception as error:
            raise AssertionError(f"crashed on {text!r}") from error
    assert outcomes == {True, False, "error"}


@pytest.mark.parametrize(
    ("name", "config"), [("c.toml", TOML), ("c.yaml", YAML)], ids=["toml", "yaml"]
)
def test_edited_configs(run, rng, name, config):
    for text in (config, *mutations(config, WORDS, rng, 100)):
        run(name, text, "beta", name)


def test_edited_and_generated_settings(run, rng):
    for _ in rounds(100):
        key = rng.choice(["simplify.set.l1", "simplify.set.a", "rename.B", "N", "zero"])
        edited = next(mutations(rng.choice(SETS) + " " * 25, WORDS, rng, 1))
        assignment = rng.choice([edited, edited, f"{key}={expression(rng, 2)}"])
        run("unused", assignment, "beta", "m.rge", "g", f"--set={assignment}")


def with_other_value(data, rng):
    """Return JSON data with one value, at any depth, replaced by one of any type."""
    if not isinstance(data, dict | list) or not data or rng.random() < 0.15:
        return rng.choice([None, True, -1, 10**30, 0.5, "", [], {}, [[]], [1], expression(rng, 2)])
    key = rng.choice(list(data) if isinstance(data, dict) else range(len(data)))
    changed = data.copy()
    changed[key] = with_other_value(data[key], rng)
    return changed


def test_edited_results(run, rng):
    saved = json.dumps(RESULT, indent=1)
    for edited in (saved, *mutations(saved, WORDS, rng, 50)):
        for text in (edited, json.dumps(with_other_value(RESULT, rng))):
            run("r.json", text, "verify", "m.rge", "--result", "r.json")
