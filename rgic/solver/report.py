"""Prove the chosen invariants and the factors, and make the result."""

from collections.abc import Sequence
from functools import partial
from typing import Any

from rgic.flow.expand import expanded_betas, known_betas
from rgic.flow.flow import Flow
from rgic.flow.polynomials import (
    UNIT,
    Monomial,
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
from rgic.solver.formulas import Formula
from rgic.solver.independence import Choice

_SCALE: Monomial = ((-1, 1),)  # stands for the denominator of a cofactor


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


def _relations(factors: Factors) -> list[tuple[ir.Expr, ir.Expr, bool]]:
    """Return each factor with its cofactor, and without its conjugate."""
    context, relations = factors.context, []
    own, mirrored = context.gradients.table.log_rates(factors.atoms), set[bytes]()
    for atom, rates in zip(factors.atoms, own if context.uses("factorized") else [], strict=False):
        gradient, conjugate = rates.reshape(2, -1)
        if gradient.tobytes() not in mirrored and (cofactor := _cofactor(factors, atom)):
            flag = factors.basis_independent[atom]
            relations.append((context.atoms.spelled_out(atom), cofactor, flag))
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
    polynomials = [beta.denominator for beta in known_betas(flow, loops)]
    polynomials += [q for choice in choices for q in choice.candidate.excluded]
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
