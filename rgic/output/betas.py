"""The betas of a flow in components, as statements that each format prints."""

import json
from collections.abc import Sequence
from typing import NamedTuple

from rgic.errors import RgicError
from rgic.flow.expand import expand
from rgic.flow.flow import Flow
from rgic.flow.polynomials import quotient_expression
from rgic.flow.selection import variables_named
from rgic.language import ir
from rgic.language.printer import print_expression, wrap


class ComponentBeta(NamedTuple):
    variable: ir.Expr
    order: int
    value: ir.Expr


def component_betas(flow: Flow, names: Sequence[str], loops: int) -> list[ComponentBeta]:
    """Return the given betas through that order; of all variables, if no name is given."""
    chosen = set() if names else set(range(len(flow.variables)))
    for name in names:
        if not (found := variables_named(flow, name, "<name>")):
            raise RgicError(f"`{name}` is no variable after simplification, so it has no beta")
        chosen |= found
    variables = [i for i in sorted(chosen) if not flow.variables[i].entry.conjugate]
    return [
        ComponentBeta(flow.generators[i], order, quotient_expression(beta, flow.generators))
        for order in range(1, loops + 1)
        for i, beta in zip(variables, expand(flow, variables, order), strict=True)
        if beta is not None
    ]


def betas_text(betas: Sequence[ComponentBeta]) -> str:
    lines = []
    for variable, order, value in betas:
        head = print_expression(variable) + (f", {order}" if order > 1 else "")
        lines.append(wrap(f"beta({head}) = {print_expression(value)}"))
    return "\n".join(lines)


def betas_json(flow: Flow, betas: Sequence[ComponentBeta]) -> str:
    rows = [
        {"name": print_expression(variable), "order": order, "beta": print_expression(value)}
        for variable, order, value in betas
    ]
    renames = {name: print_expression(value) for name, value in flow.renames.items()}
    data = {"format": 1, "model": flow.title, "definitions": renames, "betas": rows}
    return json.dumps(data, indent=2, ensure_ascii=False)
