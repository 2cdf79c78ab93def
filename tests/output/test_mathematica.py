"""Mathematica output, read back by SymPy's parser and evaluated in NumPy."""

import functools
import math
import operator
import re

import numpy as np
import pytest
from numpy.linalg import inv
from pytest import approx
from sympy.parsing.mathematica import MathematicaParser

import rgic
from rgic.language.parser import parse_expression
from rgic.output.betas import component_betas
from rgic.output.formats import render_betas
from rgic.output.mathematica import MathematicaPrinter
from tests.numeric_betas import betas_at, random_point
from tests.searches import searched

BUILT_IN = {
    "Plus": lambda *terms: sum(terms),
    "Times": lambda *factors: math.prod(factors),  # entry by entry, as in Mathematica
    "Dot": lambda *factors: functools.reduce(operator.matmul, factors),
    "Power": operator.pow,
    "List": lambda *items: items,
    "Equal": operator.sub,
    "Indexed": lambda x, index: x[tuple(int(i.real) - 1 for i in index)],
    "IdentityMatrix": lambda n: np.eye(int(n.real)),
    "MatrixPower": lambda x, n: np.linalg.matrix_power(x, int(n.real)),
    "ConjugateTranspose": lambda x: x.conj().T,
    "Transpose": np.transpose,
    "Conjugate": np.conj,
    "Tr": np.trace,
    "Det": np.linalg.det,
    "Inverse": inv,
    "Log": np.log,
    "I": 1j,
    "Pi": math.pi,
}


def value(text, names):
    def walk(form):
        if isinstance(form, list):
            return BUILT_IN[form[0]](*map(walk, form[1:]))
        return complex(form) if form[-1].isdigit() and not form[0].isalpha() else known[form]

    parser, known = MathematicaParser(), names | BUILT_IN
    tokens = parser._from_mathematica_to_tokens(" ".join(text.split()))
    return walk(parser._from_tokens_to_fullformlist(tokens))


def assignments(program):
    """Return each statement. A line break after a whole expression would end one too early."""
    code = re.sub(r"\(\*.*?\*\)", "", program)
    assert program.isascii() and not re.search(r"[\w\])}]\n", code)
    return [statement.strip().split(" =", 1) for statement in code.split(";")[:-1]]


def renamed(program, point):
    """Return the point under the names that the program's comments give."""
    new = {old: name for name, old in re.findall(r"\(\* (\w+) stands for (\S+) \*\)", program)}
    spelt = {"λ": "<lambda>", "漢": "<U+6F22>", "é": "<U+00E9>"}
    arrays = {x: np.asarray(y, complex) for x, y in point.items()}
    return {
        new.get(spelt.get(x, x), x): y[:, None] if y.ndim == 1 else y for x, y in arrays.items()
    }


@pytest.mark.parametrize(
    ("text", "direct"),
    [
        ("(Y*dagger(Y) - 2*E)[1,1]", lambda Y, v, E: (Y @ Y.conj().T)[0, 0] - 2 * E),
        ("(Y + E)[1,2]", lambda Y, v, E: Y[0, 1]),
        ("Tr(-Y^2*inv(transpose(Y)))/E/3", lambda Y, v, E: -np.trace(Y @ Y @ inv(Y.T)) / E / 3),
        ("dagger(v)*Y*v*E^-2", lambda Y, v, E: v.conj() @ Y @ v / E**2),
        ("-(E - v[2])^2/(2*det(Y))", lambda Y, v, E: -((E - v[1]) ** 2) / 2 / np.linalg.det(Y)),
    ],
)
def test_matrix_notation_keeps_its_meaning(awkward, text, direct):
    point, printer = random_point(awkward._flow.scope), MathematicaPrinter(awkward._flow.scope)
    printed = printer.text(parse_expression(text))
    names = {"Y": point["Y"], "v": point["v"][:, None], printer.name("E"): point["E"]}
    assert value(printed, names) == approx(direct(point["Y"], point["v"], point["E"]))


def test_betas_have_the_models_values(awkward):
    flow = awkward._flow
    program = render_betas(component_betas(flow, [], 2), flow, "mathematica")
    point = random_point(flow.scope)
    found = [value(right, renamed(program, point)) for _, right in assignments(program)]
    betas = sorted(betas_at(flow.scope, point).items(), key=lambda item: item[0][1])
    assert found == approx([x for _, beta in betas for x in beta.flat])


def test_invariants_do_not_change_along_the_betas(awkward, awkward_result):
    program, scope = awkward_result.to_mathematica(all=True), awkward._flow.scope
    point = {x: y if y.imag.any() else abs(y) for x, y in random_point(scope).items()}
    betas = betas_at(scope, point)

    def invariants(step):
        names = renamed(program, {x: y + step * betas.get((x, 1), 0) for x, y in point.items()})
        for left, right in assignments(program):
            names[left] = value(right, names)
        return names["invariants"]

    assert len(invariants(0)) == len(awkward_result.invariants) > 10
    assert invariants(1e-5) == approx(invariants(-1e-5), rel=1e-8)


def test_second_orders_carry_their_loop_factor():
    model = rgic.loads("real g, m\nbeta(g) = g^3\nbeta(g,2) = g^5\nbeta(m) = g^2*m\nbeta(m,2) = 0")
    result = rgic.search(model, 2)
    (_, right), *_ = assignments(result.to_mathematica())
    point = {"g": 0.9, "m": 2.0}
    assert "Pi" in right
    assert value(right, point) == approx(complex(result.invariants[0].to_sympy().subs(point)))


def test_text_cannot_leave_its_comment(awkward_result):
    program = awkward_result.to_mathematica()
    assert "Quit" in program and "Quit" not in str(assignments(program))
    assert all(line.count("(*") == line.count("*)") <= 1 for line in program.splitlines())


def test_stable_sets_are_one_list():
    result = searched("pmssm")[1]
    sets = dict(assignments(result.to_mathematica()))["stableSets"]
    assert sets.count("==") == sum(map(len, result.stable_sets)) > 0
