"""A list of equations with a title: what the LaTeX and Mathematica formats both print."""

from collections.abc import Sequence
from typing import NamedTuple

from rgic.flow.definitions import define, parse_definitions
from rgic.flow.flow import Flow
from rgic.language import build, ir
from rgic.language.parser import parse_expression
from rgic.output.text import caveats, headline
from rgic.result import InvariantData, ResultData

SETS = "Sets of relations that one-loop running preserves"


class Equation(NamedTuple):
    """name = orders[0] + k orders[1] + ...; without a name, orders[0] = `left`."""

    name: str
    orders: Sequence[ir.Expr]
    left: ir.Expr | None = None  # None for zero; it is only printed, never defined


class Section(NamedTuple):
    title: str
    key: str  # the name of the list that holds it, in a program
    equations: Sequence[Equation]


class Sheet(NamedTuple):
    flow: Flow  # in which every expression can be read
    title: str
    remarks: Sequence[str]
    sections: Sequence[Section]
    sets: Sequence[Sequence[ir.Expr]] = ()  # expressions that stay zero together

    def definitions(self) -> list[ir.Let]:
        """Return the abbreviations and constants that the equations use, each after its own."""
        scope = self.flow.scope
        equations = [equation for section in self.sections for equation in section.equations]
        used = scope.names_in(*(order for equation in equations for order in equation.orders))
        used |= scope.names_in(*(node for group in self.sets for node in group))
        used -= {equation.name for equation in equations}
        constants = [ir.Let(name=n, value=build.number(v)) for n, v in scope.constants.items()]
        return [let for let in [*constants, *scope.lets.values()] if let.name in used]


def invariant_equation(invariant: InvariantData) -> Equation:
    return Equation(invariant.name, [parse_expression(text) for text in invariant.orders])


def result_sheet(data: ResultData, flow: Flow, everything: bool) -> Sheet:
    """Return a search result. Basis-dependent parts are only counted, unless `everything`."""
    shown = [i for i in data.invariants if everything or i.basis_independent]
    factors = [f.relation for f in data.stable if everything or f.basis_independent]
    remarks = [remark for remark in caveats(data) if not remark.startswith("k = ")]
    if len(shown) < len(data.invariants):
        remarks.append("Those that depend on the flavour basis are not listed.")
    sections = [Section("Invariants", "invariants", list(map(invariant_equation, shown)))]
    if equations := [Equation("", [parse_expression(text)]) for text in factors]:
        sections.append(Section("Relations that one-loop running preserves", "stable", equations))
    sets = [list(map(parse_expression, group)) for group in data.stable_sets]
    flow = define(flow, parse_definitions(data.definitions))
    return Sheet(flow, headline(data), [*remarks, *data.notes], sections, sets)
