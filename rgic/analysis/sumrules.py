"""The sum rules of a scenario: relations among one-loop invariants that hold at every scale."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

from rgic.analysis.boundary import MARK, Boundary, solve_boundary, unmarked
from rgic.analysis.coordinates import Expander, regular, value_on, variables_in
from rgic.analysis.elimination import Relation, linear_relations, nonlinear_relations
from rgic.analysis.expressions import fresh_names, power_product, substitute, with_invariants
from rgic.analysis.reconstruction import Solution, reconstruct
from rgic.analysis.relations import Image, whole
from rgic.analysis.samples import Sampler
from rgic.analysis.scenario import Scenario
from rgic.analysis.vanishing import Method
from rgic.flow.flow import Flow
from rgic.flow.polynomials import UNIT, expression_of, times
from rgic.language import build, ir
from rgic.language.printer import print_expression
from rgic.result import ResultData

_READABLE = 24  # terms of a rule that is worth expanding in the parameters


@dataclass(frozen=True)
class Rule:
    expression: ir.Expr  # in the invariants' names
    in_parameters: ir.Expr  # a multiple of it
    measure: ir.Expr  # what is evaluated on a point
    needs: list[str]  # the variables on which it depends
    proof: Method
    linear: bool  # in the invariants


@dataclass(frozen=True)
class Prediction:
    """What a scenario says about the invariants. Every expression can be read in `flow`."""

    name: str
    flow: Flow
    boundary: Boundary
    rules: list[Rule]
    missing: int  # relations that the Jacobian shows, but whose formula was not found
    solutions: list[Solution]
    notes: list[str]  # on what is left out
    hidden: list[str]  # notes on the renames that the scenario's own names hide

    def label(self, solution: Solution) -> str:
        """Return what a solution gives, such as `g^2`."""
        name = unmarked(self.boundary.flow.generators[solution.generator])
        return name + f"^{solution.power}" * (solution.power > 1)


def predict(flow: Flow, data: ResultData, scenario: Scenario, everything: bool) -> Prediction:
    """Return a scenario's rules; with `everything`, among the basis-dependent invariants too."""
    boundary = solve_boundary(flow, scenario)
    flow = with_invariants(flow, data)
    boundary = boundary.with_lets(flow.scope.lets.values())
    boundary, nodes, notes = _functions(boundary, data, everything)
    image = Image(boundary, len(nodes) + 2)
    relations, coordinates = linear_relations(image, nodes)
    boundary, named, helpers = _name_combinations(boundary, coordinates)
    image = Image(boundary, len(nodes) + 2)
    relations += nonlinear_relations(image, named)
    solutions, steps, unsolved, positive = reconstruct(image, named)
    missing = len(image.circuits(nodes)) - len(relations)
    if missing:
        more = f"{missing} more rules exist" if missing > 1 else "1 more rule exists"
        notes.append(f"{more}, but no formula is in reach")
    for generators, note in (
        (unsolved, "the invariants constrain {}, but no formula is in reach"),
        (positive, "the invariants leave the sign of {} open; the formulas take it to be positive"),
    ):
        names = ", ".join(unmarked(boundary.flow.generators[g]) for g in generators)
        notes += [note.format(names)] * bool(names)
    steps = [ir.Let(name=let.name, value=_inlined(let.value, helpers)) for let in steps]
    flow = flow.with_lets([*boundary.roots, *boundary.flow.scope.lets.values(), *steps])
    rules = _rules(flow, boundary, relations, [*nodes, *named], helpers)
    solutions = [s._replace(expression=_inlined(s.expression, helpers)) for s in solutions]
    hidden = _hidden_names(flow, scenario)
    return Prediction(scenario.name, flow, boundary, rules, missing, solutions, notes, hidden)


def obeys(prediction: Prediction, other: Prediction) -> bool:
    """Does every point of the first scenario obey all the rules of the other?"""
    lets = prediction.boundary.flow.scope.lets
    own = {n: let.value for n, let in other.flow.scope.lets.items() if lets.get(n) != let}
    sampler = Sampler(prediction.boundary, 128, 1)
    rules = (substitute(substitute(rule.expression, own), own) for rule in other.rules)
    return all(value_on(sampler, rule) == 0 for rule in rules)


def _functions(
    boundary: Boundary, data: ResultData, everything: bool
) -> tuple[Boundary, list[ir.Expr], list[str]]:
    """Return the symbols, and independent invariants that have values, the simplest first."""
    flow, notes = boundary.flow, []
    chosen = [i for i in data.invariants if everything or i.basis_independent]
    names = [build.name(invariant.name) for invariant in chosen]
    sizes = [len(variables) for variables in variables_in(flow, names)]
    nodes = [build.name(name) for name in flow.symbols if not name.startswith(MARK)]
    for i in sorted(range(len(names)), key=lambda i: sizes[i]):
        nodes += [names[i], build.call("conj", names[i])]
    dependent = Image(Boundary(flow, {}), len(nodes)).circuits(nodes)
    nodes = [node for i, node in enumerate(nodes) if i not in dependent]
    usable, lets, fresh = [], [], fresh_names("R", flow.scope)
    for node, better in zip(nodes, regular(boundary, nodes), strict=True):
        if better is None:
            notes.append(f"{print_expression(node)} has no value on the boundary, and is left out")
        elif better is node:
            usable.append(node)
        else:
            lets.append(ir.Let(name=next(fresh), value=better))
            usable.append(build.name(lets[-1].name))
    return boundary.with_lets(lets), usable, notes


def _name_combinations(
    boundary: Boundary, coordinates: Sequence[ir.Expr]
) -> tuple[Boundary, list[ir.Expr], dict[str, ir.Expr]]:
    fresh = fresh_names("X", boundary.flow.scope)
    names = [build.name(next(fresh)) if isinstance(x, ir.Sum) else x for x in coordinates]
    helpers = {
        name.text: value
        for name, value in zip(names, coordinates, strict=True)
        if name is not value and isinstance(name, ir.Name)
    }
    lets = [ir.Let(name=name, value=value) for name, value in helpers.items()]
    return boundary.with_lets(lets), names, helpers


def _inlined(node: ir.Expr, helpers: dict[str, ir.Expr]) -> ir.Expr:
    """Write out the combinations, unless the expression repeats one of them often."""
    uses = Counter(ir.names(node))
    return node if any(uses[name] > 2 for name in helpers) else substitute(node, helpers)


def _rules(
    flow: Flow,
    boundary: Boundary,
    relations: Sequence[Relation],
    nodes: Sequence[ir.Expr],
    helpers: dict[str, ir.Expr],
) -> list[Rule]:
    expander, sampler = Expander(Boundary(flow, {})), Sampler(boundary, 128, 1)
    names = set(ir.names(*nodes))
    values = {n: let.value for n, let in flow.scope.lets.items() if n in names - helpers.keys()}
    for name, value in helpers.items():
        values[name] = expanded(flow, expander, value, False) or substitute(value, values)
    rules = []
    for rule, proof, measure, linear in relations:
        forms = filter(None, [expanded(flow, expander, rule, True), substitute(rule, values)])
        written = min(forms, key=lambda form: len(print_expression(form)))
        if measure is rule:  # of a product, only the factor that vanishes is measured
            factors = [base for base, n in power_product(written, flow.scope) if n > 0]
            measure = build.multiply(x for x in factors if value_on(sampler, x) == 0)
            measure = written if build.is_number(measure, 1) else measure
        while isinstance(measure, ir.Name) and measure.text in flow.scope.lets:
            measure = flow.scope.lets[measure.text].value
        named = needed_by(flow, measure)
        rules.append(Rule(_inlined(rule, helpers), written, measure, named, proof, linear))
    return rules


def needed_by(flow: Flow, node: ir.Expr) -> list[str]:
    """Return the variables on which an expression depends; a conjugate counts as its variable."""
    (used,) = variables_in(flow, [node])
    return [
        flow.variables[v].name for v in sorted({min(v, flow.variables[v].partner) for v in used})
    ]


def expanded(flow: Flow, expander: Expander, node: ir.Expr, rescale: bool) -> ir.Expr | None:
    """Return the expression in the variables, if that is short."""
    quotient = expander.quotient(node)
    if quotient is None or not 0 < len(quotient.terms) <= _READABLE:
        return None
    terms, below = quotient
    if rescale:
        terms = dict(zip(terms, whole(list(terms.values())), strict=True))
    (monomial, scale), *more = below.items()
    divisors = dict(monomial)
    if not more and any(g in divisors for term in terms for g, _ in term):  # as in 1/x + 1/y
        terms, below = {times(m, monomial, -1): c / scale for m, c in terms.items()}, UNIT
    return build.divide(*(expression_of(p, flow.generators) for p in (terms, below)))


def _hidden_names(flow: Flow, scenario: Scenario) -> list[str]:
    return [
        f"{name.text} is the scenario's own parameter here, not {print_expression(value)}"
        for name in scenario.free
        if (value := flow.renames.get(name.text)) is not None
    ]
