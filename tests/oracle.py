"""Functional dependence, decided without the solver: dual numbers modulo a fresh prime."""

import json
import random
from pathlib import Path

from flint import fmpz_mod_ctx, fmpz_mod_mat

from rgic.flow.definitions import define, parse_definitions
from rgic.flow.flow import Point
from rgic.flow.preservation import moving
from rgic.flow.residues import Residues
from rgic.language.parser import parse_expression


def expected(name):
    return json.loads((Path(__file__).parent / "expected" / f"{name}.json").read_text())


def rank(model, expressions, definitions=None):
    """Return the rank of the expressions and their conjugates, along random directions."""
    flow = define(model._flow, parse_definitions(definitions or {}))
    nodes = [parse_expression(text) for text in expressions]
    field = Residues(61, random.Random(5))
    point = Point(flow, field, lambda _: field.random())
    rows = []
    for _ in range(min(2 * len(nodes), len(flow.variables))):
        tangent = moving(point, lambda _: field.random())
        rates = [tangent.evaluator.scalar(n, bar).rate for n in nodes for bar in (False, True)]
        rows.append([rate.value if rate else 0 for rate in rates])
        if fmpz_mod_mat(rows, fmpz_mod_ctx(field.prime)).rank() < len(rows):
            return len(rows) - 1
    return len(rows)


def spans(model, result, expressions, definitions=None, basis_independent=False):
    """Are all these expressions functions of the result's leading orders?"""
    kept = [i for i in result.invariants if i.basis_independent or not basis_independent]
    count = result.basis_independent if basis_independent else result.independent
    everything = [invariant.orders[0] for invariant in kept] + list(expressions)
    return rank(model, everything, result.definitions | (definitions or {})) == count


def commented_invariants(path):
    """Return the `# invariant: I0 ; I1` lines of a model file, as lists of orders."""
    lines = path.read_text().splitlines()
    return [line.split(":")[1].split(";") for line in lines if line.startswith("# invariant:")]
