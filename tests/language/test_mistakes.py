"""Each mistake in a model is named, with its place and the right spelling."""

import pickle

import pytest

import rgic
from rgic.errors import LimitError

HEAD = "real g1, x\ncomplex Y[2,2], v[3]\nbeta(x) = 0\nbeta(Y) = Y\nbeta(v) = v\nbeta(g1) = "


def error_of(text):
    with pytest.raises(rgic.RgicError) as caught:
        rgic.loads(text)
    return caught.value


@pytest.mark.parametrize(
    ("text", "at", "cause", "hint"),
    [
        ("2 g1", "g1", "operator is missing", "2*g1"),
        ("g1^2/3 x", "x", "operator is missing", "(a/b)*c"),
        ("(x)(x)", "(x)", "operator is missing", "(...)*(...)"),
        ("Tr[Y]", "Tr[Y]", "is a function", "Tr(...)"),
        ("trace(Y)", "trace(Y)", "unknown function", "`Tr`"),
        ("Tr(Y, Y)", ", Y)", "unexpected `,`", "Tr(A*B)"),
        ("Tr(Y.Y)", ".Y)", "unexpected `.`", "with *"),
        ("0,5*x", ",5*x", "comma in a number", "0.5"),
        ("1 000", "000", "gap in a number", "together"),
        ("x^2^3", "^3", "ambiguous", "(a^b)^c"),
        ("x²", "²", "unexpected", "g^2"),
        ("x // why", "/ why", "unexpected", "#"),
        ("2*(x + 1", "(x + 1", "never closed", ""),
        ("x +", "", "ends too early", ""),
        ("G1", "G1", "unknown name `G1`", "`g1`"),
        ("x/pi^2", "pi^2", "unknown name", "loop factors"),
        ("Tr(Y + v)", "v)", "cannot add a 3x1 matrix to a 2x2 matrix", ""),
        ("Tr(Y*v)", "Y*v)", "cannot multiply", ""),
        ("Y[0,1]", "Y[0,1]", "outside 1..2", ""),
        ("Tr(1/Y)", "Y)", "cannot divide", "inv"),
        ("v[i]^2", "v[i]^2", "ambiguous", "v[i]*v[i]"),
        ("v[i]*v[i]*v[i]", "v[i]*v[i]*v[i]", "more than twice", ""),
        ("x^g1", "g1", "exponent cannot hold a parameter", ""),
        ("x/(2 - 2)", "2 - 2)", "division by zero", ""),
        ("x*log(x)", "log(x)", "not a polynomial", ""),
        ("x*sqrt(2)", "sqrt(2)", "rational coefficients", ""),
    ],
)
def test_a_mistake_in_an_expression(text, at, cause, hint):
    error = error_of(HEAD + text)
    assert error.span.line == 6 and error.span.line_text[error.span.column - 1 :] == at
    assert cause in error.message and hint in error.hint


@pytest.mark.parametrize(
    ("text", "line", "words"),
    [
        ("", 1, "declares no parameters"),
        ("real x\nreal y\nbeta(x) = y", 2, "beta of `y` is missing"),
        ("real x\nbeta(x, 2) = x", 1, "beta of `x` is missing"),
        ("real x\nbeta(x) = x\nbeta(x, 1) = x", 3, "duplicate beta"),
        ("real x\ncomplex x", 2, "declared twice"),
        ("real x\nbeta(x) = 1/x", 2, "not a polynomial"),
        ("real x\nbeta(x, 0) = x", 2, "counted from 1"),
        ("real x\nlet a = b\nlet b = x\nbeta(x) = a", 2, "unknown name `b`"),
        ("real x\nbeta(x) = (x\nbeta(x, 2) = x", 2, "never closed"),
        ("real x\nbeta(x) = (x\nlet a = x", 2, "never closed"),
        ("real x\nbeta(x) = x +\nbeta(x, 2) = x", 2, "ends too early"),
        ("real x\nbeta(x) = x\n+ x", 3, "indent"),
        ("real x\nBeta(x) = x", 2, "did you mean `beta`"),
        ("real x\nbeta x = x", 2, "the form is `beta(x) = ..."),
        ("real x\na = 2*x", 2, "write `let a = ...`"),
        ("Real x", 1, "did you mean `real`"),
        ("real x y", 1, "the form is `real x, Y[3,3]`"),
        ("real Y[2,2]\nbeta(Y) = Y[i,j]", 2, "shape mismatch"),
        ("real Y[2,3]\nbeta(Y) = 1", 2, "shape mismatch"),
        ("real Y[2,2]\nbeta(Y[1,1]) = 1", 2, "all components at once"),
        ("hermitian H[2,3]", 1, "square"),
        ("real T[2,3,2] symmetric(1,2)", 1, "axes of one size"),
        ("const N\nreal Y[N,N]", 2, "whole number"),
        ("real x\nconst c = x", 2, "cannot hold a parameter"),
        ("real Y[2,2]\nbeta(Y) = Y\ndiag(Z)", 3, "unknown name `Z`"),
    ],
)
def test_a_mistake_in_a_statement(text, line, words):
    error = error_of(text)
    assert error.span.line == line and words in str(error)
    assert str(pickle.loads(pickle.dumps(error))) == str(error)


def chain(first, step, length):
    lets = [f"let a{i + 1} = {step.replace('#', f'a{i}')}" for i in range(length)]
    return "\n".join([f"a{length}", f"let a0 = {first}", *lets])


@pytest.mark.parametrize(
    "text",
    [
        HEAD + "(x + g1 + 1)^100000",
        HEAD + "(x + g1 + 1)^1000",
        HEAD + "(" * 100_000 + "x" + ")" * 100_000,
        HEAD + "9" * 1001,
        HEAD + "1e1001",
        HEAD + "x^1" + "0" * 31,
        HEAD + " + ".join(f"x/{10**900 + i}" for i in range(9)),
        HEAD + chain("x + g1 + 1", "#*#", 100),
        HEAD + "(x + x)^1e30",
        HEAD + chain("x + x", "#*#", 100),
        HEAD + chain("2", "#*#", 100),
        HEAD + chain("x", "#*#", 200),
        HEAD + chain("x", "# + 1", 1600),
        HEAD + "x\nbeta(x, 21) = x",
        "real Y[9999,9999]",
        "real Y[64,64], Z[64,64], W[64,64]",
        "real Y[64,64]\nbeta(Y) = inv(Y)",
        "real Y[2,2,2,2,2,2,2,2,2]",
    ],
    ids=lambda text: text.removeprefix(HEAD)[:30],
)
def test_input_past_a_limit_is_refused_with_its_place(text):
    from rgic.flow.expand import expanded_betas

    with pytest.raises(LimitError) as caught:
        expanded_betas(rgic.loads(text)._flow, 1)
    assert caught.value.span.line_text and len(str(caught.value)) < 500
