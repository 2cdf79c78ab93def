"""Turn equations between indexed polynomials into a program, and a program into a file."""

import textwrap
from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from itertools import combinations
from typing import Literal, NamedTuple

from rgic.errors import Span
from rgic.indexed.notation import to_expression
from rgic.indexed.polynomial import Polynomial
from rgic.indexed.terms import Factor, Symbol
from rgic.language import build, ir
from rgic.language.checker import declare
from rgic.language.printer import print_program


class Equation(NamedTuple):
    """The beta of `target` at an order, or with `loops` = 0 the abbreviation `target`."""

    target: Factor
    loops: int
    value: Polynomial
    span: Span | None = None


def to_program(
    title: str,
    equations: Sequence[Equation],
    constants: Mapping[str, Fraction | None] | None = None,
) -> ir.Program:
    """Return the model that declares each target of a beta. Unused abbreviations are left out."""
    constants = constants or {}
    equations = without_unused(equations)
    taken = {*constants, *(equation.target.symbol.name for equation in equations)}
    statements: list[ir.Statement] = [
        ir.Constant(name=name, value=None if value is None else build.number(value))
        for name, value in constants.items()
    ]
    statements += [_declaration(e.target.symbol, e.span) for e in equations if e.loops == 1]
    for target, loops, value, span in equations:
        name = target.symbol.name
        expression, indices = to_expression(value, target.indices, taken)
        if loops:
            statements.append(
                ir.Beta(name=name, order=loops, indices=indices, value=expression, span=span)
            )
        else:
            statements.append(ir.Let(name=name, indices=indices, value=expression, span=span))
    return ir.Program(title=title, statements=tuple(statements))


def model_text(program: ir.Program, remarks: Iterable[str]) -> str:
    """Check a program, and return it as a file that begins with the remarks."""
    declare(program)
    lines = (line for remark in remarks for line in textwrap.wrap(remark, 98))
    title = " ".join(program.title.replace("#", " ").split())
    titled = program.model_copy(update={"title": title})
    return "".join(f"# {line}\n" for line in lines) + print_program(titled)


def without_unused(equations: Sequence[Equation]) -> list[Equation]:
    """Drop the abbreviations that no beta needs."""
    needed = {symbol.name for e in equations if e.loops for symbol in e.value.symbols()}
    kept = []
    for equation in reversed(equations):
        if equation.loops or equation.target.symbol.name in needed:
            kept.append(equation)
            needed |= {symbol.name for symbol in equation.value.symbols()}
    return kept[::-1]


def _declaration(symbol: Symbol, span: Span | None) -> ir.Parameter:
    field: Literal["real", "complex", "hermitian"] = "real" if symbol.real else "complex"
    if symbol.hermitian:
        field = "hermitian" if symbol.shape else "real"
    axes = range(len(symbol.shape))
    signs = dict(symbol.symmetry)
    symmetries = [
        ir.Symmetry(sign=1 if signs[swap] > 0 else -1, axes=(a + 1, b + 1))
        for a, b in combinations(axes, 2)
        if (swap := tuple({a: b, b: a}.get(axis, axis) for axis in axes)) in signs
    ]
    if len(symmetries) == len(list(combinations(axes, 2))):
        symmetries = [ir.Symmetry(sign=symmetry.sign) for symmetry in symmetries[:1]]
    shape = tuple(map(build.number, symbol.shape))
    return ir.Parameter(
        name=symbol.name, field=field, shape=shape, symmetries=tuple(symmetries), span=span
    )
