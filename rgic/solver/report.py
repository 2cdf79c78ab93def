"""Write the chosen invariants and the factors as expressions, prove them, and make the result."""

from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any, NamedTuple

from rgic.flow.expand import expanded_betas
from rgic.flow.flow import Flow
from rgic.flow.polynomials import (
    UNIT,
    Monomial,
    Polynomial,
    Quotient,
    expression_of,
    quotient_expression,
    times,
)
from rgic.flow.ratios import Ratios
from rgic.language import build, ir
from rgic.language.printer import print_expression
from rgic.proof.invariance import Prover
from rgic.result import Factor, InvariantData, ResultData
from rgic.solver.context import Context
from rgic.solver.factors import Factors
from rgic.solver.field import Field, Unlucky
from rgic.solver.independence import Choice
from rgic.solver.reconstruct import primitive
from rgic.solver.terms import Term

_SCALE: Monomial = ((-1, 1),)  # stands for the denominator of a cofactor


class Formula(NamedTuple):
    choice: Choice
    kind: str
    orders: list[ir.Expr]


def formula_of(context: Context, choice: Choice, loops: int) -> Formula:
    """Write a sum of logarithms as a product where it can be one, and anything else as a sum."""
    atoms, found = context.atoms, choice.candidate.exact or {}
    exact = primitive({term: found[term] for term in sorted(found, key=_reading_order)})
    used = [atoms[atom] for term in exact for atom, _ in term.monomial]
    plain = all(atom.size == 1 and atom.node and len(atom.variables) == 1 for atom in used)
    kind = "polynomial" if plain else "factorized"
    if all(t.log and t.order == 0 and list(c) == [()] for t, c in exact.items()):
        exponents = {term.monomial[0][0]: int(c[()]) for term, c in exact.items()}
        sign = 1 if exponents[min(exponents, key=lambda a: (abs(exponents[a]), -a))] > 0 else -1
        sign = 1 if sum(exponents.values()) == 0 else sign
        product = build.monomial((atoms.expression(a), sign * n) for a, n in exponents.items())
        orders, kind = [product, *[build.ZERO] * (loops - 1)], "monomial" if plain else kind
    else:
        orders = [_order_expression(context, exact, order) for order in range(loops)]
        kind = "logarithmic" if any(term.log for term in exact) else kind
    flavoured = any(_is_singlet(context, atom) for term in exact for atom, _ in term.monomial)
    return Formula(choice, "singlet" if flavoured else kind, orders)


def make_result(
    factors: Factors, formulas: Sequence[Formula], stable_sets: Sequence[Sequence[ir.Expr]]
) -> ResultData:
    """Prove everything, by code that shares nothing with the search, and return the result."""
    context = factors.context
    relations = _relations(factors)
    lets = [ir.Let(name=name, value=value) for name, value in context.atoms.definitions.items()]
    flow = context.flow.with_lets(lets)
    prover, stem = Prover(flow), "I"
    while any(f"{stem}{i + 1}" in flow.scope for i in range(len(formulas))):
        stem += "_"
    proofs = [prover.prove(formula.orders) for formula in formulas]
    if not all(proofs) or not all(prover.prove_factor(f, k) for f, k, _ in relations):
        raise Unlucky
    invariants = [
        InvariantData(
            name=f"{stem}{i}",
            kind=kind,
            complex=choice.complex,
            basis_independent=choice.basis_independent,
            orders=tuple(map(print_expression, orders)),
            proof=proof.method,
        )
        for i, ((choice, kind, orders), proof) in enumerate(zip(formulas, proofs, strict=True), 1)
    ]
    nodes = [node for formula in formulas for node in formula.orders]
    nodes += [node for group in (*(r[:2] for r in relations), *stable_sets) for node in group]
    used, definitions = flow.scope.names_in(*nodes), flow.renames | context.atoms.definitions
    choices = [formula.choice for formula in formulas]
    return ResultData(
        format=1,
        model=flow.title,
        loops=context.loops,
        parameters=len(flow.variables),
        independent=sum(choice.rank for choice in choices),
        basis_independent=sum(choice.rank for choice in choices if choice.basis_independent),
        approximate=flow.approximate,
        definitions={name: print_expression(v) for name, v in definitions.items() if name in used},
        invariants=tuple(invariants),
        stable=tuple(
            Factor(
                relation=print_expression(f), cofactor=print_expression(k), basis_independent=flag
            )
            for f, k, flag in relations
        ),
        stable_sets=tuple(tuple(map(print_expression, group)) for group in stable_sets),
        excluded=_excluded(context.flow, context.loops, choices),
        search=_record(context),
        notes=tuple(context.notes),
    )


def _reading_order(term: Term) -> tuple[int, bool, bool, list[tuple[int, int]]]:
    return term.order, term.log, not term.monomial, [(atom, -n) for atom, n in term.monomial]


def _is_singlet(context: Context, atom: int) -> bool:
    found = context.atoms[atom]
    if found.terms is not None:
        return any(_is_singlet(context, a) for monomial in found.terms for a, _ in monomial)
    return atom >= len(context.flow.variables)


def _order_expression(context: Context, exact: Mapping[Term, Polynomial], order: int) -> ir.Expr:
    atoms, own = context.atoms, {t: c for t, c in exact.items() if t.order == order}
    logs = [
        build.multiply(
            [
                expression_of(c, context.flow.generators),
                build.call("log", atoms.expression(term.monomial[0][0])),
            ]
        )
        for term, c in own.items()
        if term.log
    ]
    return build.add(
        [atoms.sum_expression({t.monomial: c for t, c in own.items() if not t.log}), *logs]
    )


def _relations(factors: Factors) -> list[tuple[ir.Expr, ir.Expr, bool]]:
    """Return each factor with its cofactor, and without its conjugate."""
    context, relations = factors.context, []
    own, mirrored = context.gradients.table.log_rates(factors.atoms), set[bytes]()
    for atom, rates in zip(factors.atoms, own if context.uses("factorized") else [], strict=False):
        gradient, conjugate = rates.reshape(2, -1)
        if gradient.tobytes() not in mirrored and (cofactor := _cofactor(factors, atom)):
            flag = factors.basis_independent[atom]
            relations.append((context.atoms.expression(atom), cofactor, flag))
        mirrored.add(conjugate.tobytes())
    return relations


def _cofactor(factors: Factors, atom: int) -> ir.Expr | None:
    context, flow = factors.context, factors.context.flow
    space = factors.space_of(atom) if atom >= len(flow.variables) or factors.spaces else None
    if space is None and atom < len(flow.variables):
        terms, denominator = expanded_betas(flow, 1)[atom] or Quotient({})
        divided = {times(monomial, ((atom, 1),), -1): c for monomial, c in terms.items()}
        return quotient_expression(Quotient(divided, denominator), flow.generators)

    def solve(space: list[Monomial], field: Field) -> dict[Monomial, int] | None:
        found = factors.cofactor(atom, space, field)
        return None if found is None else {_SCALE: 1} | found

    if space is None or not (lifted := context.lift(partial(solve, space), 8)):
        context.fall_short("factorized", "a factor is not listed: its cofactor is too intricate")
        return None
    exact = lifted[0]
    below = exact.pop(_SCALE)
    if list(below) == [()]:
        exact = {m: {s: c / below[()] for s, c in terms.items()} for m, terms in exact.items()}
        below = UNIT
    return build.divide(context.atoms.sum_expression(exact), expression_of(below, flow.generators))


def _excluded(flow: Flow, loops: int, choices: Sequence[Choice]) -> tuple[str, ...]:
    if not flow.symbols:
        return ()
    ring = Ratios(list(flow.symbols.values()), flow.unit)
    betas = (b for n in range(1, min(loops, flow.loops) + 1) for b in expanded_betas(flow, n) if b)
    polynomials = [b.denominator for b in betas] + [
        q for c in choices for q in c.candidate.excluded
    ]
    irreducible = [f for q in polynomials for f, _ in ring.of(q).numerator.factor()[1]]
    texts = {
        print_expression(expression_of(ring.polynomial(f), flow.generators)) for f in irreducible
    }
    return tuple(sorted(texts, key=lambda text: (len(text), text)))


def _record(context: Context) -> dict[str, Any]:
    aims = {key: getattr(context.settings, key) for key in ("only", "without", "containing")}
    return {
        "methods": context.settings.methods,
        "max_term": context.shape.max_term,
        "max_power": context.shape.max_power,
        **context.sizes,
        **{key: names for key, names in aims.items() if names},
        "exhaustive": context.exhaustive,
    }
