import json
import os
import random
import re

import pytest

from rgic.errors import LimitError, RgicError
from rgic.files.text import Source
from rgic.superspace.algebra.program import run
from tests.superspace.algebra.grassmann import HEADER

LINE = HEADER.count("\n") + 1


@pytest.fixture
def susy(cli, tmp_path):
    def call(text, *options):
        (tmp_path / "in.susy").write_text(HEADER + text, encoding="utf-8")
        return cli("susy", tmp_path / "in.susy", *options)

    return call


def test_each_statement_prints_one_line(susy):
    done = susy("simplify D[_a](L)  # a comment\nsimplify A*(F\n- F)\n    + 0\nsimplify 2**-2")
    assert (done.status, done.out) == (0, "D[_a](L)\n0\n1/4\n")


def test_latex(susy):
    done = susy(
        "simplify I/2*lam[^a]*sigma[^m,_a,_ad]*partial[_m](psibar[^ad])*conj(y)^2",
        *("--format", "latex", "--symbol", "lam=lambda"),
    )
    assert done.out == (
        r"\frac{1}{2}\,i\,\overline{y}^{2}\,\lambda^{\alpha}\,\sigma^{m}{}_{\alpha \dot{\alpha}}"
        r"\,\partial_{m} \bar{\psi}^{\dot{\alpha}}" + "\n"
    )


def test_a_name_given_for_latex_stays_text(susy):
    out = susy("simplify A", "--format", "latex", "--symbol", r"A=\input{x}").out
    assert out == r"\texttt{\symbol{92}input\symbol{123}x\symbol{125}}" + "\n"


def test_steps(susy):
    text = "simplify Dbar[_ad](D[_a](L))"
    lines = susy(text, "--steps", "all").out.splitlines()
    assert lines[0] == "# after D[_a]: D[_a](L)"
    assert lines[-1] == "-2*I*sigma[^m,_a,_ad]*partial[_m](L)"
    (found,) = json.loads(susy(text, "--steps", "main", "--format", "json").out)["results"]
    assert (found["line"], found["result"], len(found["steps"])) == (LINE, lines[-1], 2)


@pytest.mark.parametrize(
    ("text", "column", "message"),
    [
        ("simplify Psi", 10, "`Psi` is not declared"),
        ("simplify psi[^z]", 15, "the index `z` is not declared"),
        ("simplify psi[a]", 14, "give each index its height"),
        ("simplify psi[^m]", 15, "`m` is lorentz"),
        ("simplify psi", 10, "takes indices [spinor], but has 0"),
        ("simplify psi[^a]*lam[^a]", 23, "up twice"),
        ("simplify psi[^a]*lam[_a]*psi[^a]", 31, "more than twice"),
        ("simplify psi[^a] + lam[_a]", 20, "the first has the free indices [^a]"),
        ("simplify psi[^a]^2", 10, "cannot have free indices"),
        ("simplify A^(1/2)", 13, "whole number"),
        ("simplify 1/A", 12, "only numbers"),
        ("simplify A/(y - y)", 13, "division by zero"),
        ("simplify conj(psi[^a])", 20, "no free spinor index"),
        ("simplify eps[^a,_b]", 10, "both indices up or both down"),
        ("simplify delta[_a,^b]", 10, "an upper index, then a lower"),
        ("simplify D(S)", 10, "takes indices"),
        ("simplify D2((S)", 12, "never closed"),
        ("simplify A +", 12, "stops short"),
        ("simplify A F", 12, "write products with `*`"),
        ("simplify A; F", 11, "unexpected character"),
        ("simplfy A", 1, "did you mean `simplify`"),
        ("let X[_a] = psi[^a]", 5, "on the left"),
        ("complex z w", 11, "separate names with commas"),
        ("complex A", 9, "declared twice"),
        ("real boson D", 12, "built in"),
        ("index spinr z", 7, "did you mean `spinor`"),
        ("chiral X(A, F, psi)", 13, "must be a complex fermion"),
        ("real symmetric X[spinor,lorentz]", 16, "slots of one kind"),
        ("real X[lorentz,lorentz,lorentz] symmetric(1,2) antisymmetric(2,3)", 6, "to vanish"),
        ("complex z", 1, "no `simplify`"),
    ],
)
def test_errors_name_their_place(susy, text, column, message):
    done = susy(text)
    assert (done.status, done.out) == (2, "")
    assert f"in.susy:{LINE}:{column}: " in done.err
    assert message in done.err


@pytest.mark.parametrize(
    "expression",
    [
        "(" * 5000 + "A" + ")" * 5000,
        "2^" * 500 + "2",
        "A^1000000",
        "A^300",
        "(9^999)^999",
        "1e999999999",
        "(A + F + aux + S + L + G + y)^90",
        "A+" * 300_000 + "A",
    ],
    ids=range(8),
)
def test_limits(expression):
    with pytest.raises(LimitError) as caught:
        run(Source("big", f"{HEADER}simplify {expression}"))
    assert caught.value.span


def test_the_limit_on_work_can_be_changed(susy):
    assert "--max-work" in susy("simplify Phi^3", "--max-work", 300).err


def test_fuzzed_files_give_results_or_located_errors(root):
    cases = json.loads((root / "tests" / "expected" / "superspace.json").read_text())
    texts = [re.findall(r"[^\W_]+|\s+|.", case["text"]) for case in cases]
    words = sorted({word for text in texts for word in text} | {"const", "expand", "\0", "é", "²"})
    rng = random.Random(1)
    for _ in range(int(os.environ.get("RGIC_FUZZ", 400))):
        text = list(rng.choice(texts))
        for _ in range(rng.randint(1, 2)):
            k = rng.randrange(len(text))
            text[k : k + rng.randrange(2)] = rng.choices(
                rng.choice([words, text]), k=rng.randrange(2)
            )
        try:
            assert run(Source("fuzz", "".join(text)), work=20_000)
        except RgicError as error:
            assert error.span
