"""Write a chosen invariant as expressions, one for each order."""

from collections.abc import Mapping
from typing import NamedTuple

from rgic import limits
from rgic.flow.polynomials import Polynomial, expression_of
from rgic.language import build, ir
from rgic.solver.context import Context
from rgic.solver.exact import sparsify
from rgic.solver.independence import Choice, select_exact
from rgic.solver.reconstruct import primitive
from rgic.solver.terms import Candidate, Term


class Formula(NamedTuple):
    choice: Choice
    kind: str
    orders: list[ir.Expr]


def simplest_formulas(context: Context, candidates: list[Candidate]) -> list[Formula]:
    """Choose independent candidates, make them exact and sparse, and write them out."""
    chosen = select_exact(context, candidates, context.loops)
    for flag in () if context.wanted else (True, False):
        sparsify(
            context.field,
            [c.candidate for c in chosen if c.basis_independent == flag and not c.complex],
        )
    return [formula_of(context, choice, context.loops) for choice in chosen]


def formula_of(context: Context, choice: Choice, loops: int) -> Formula:
    """Write a sum of logarithms as a product where it can be one, and anything else as a sum."""
    atoms, found = context.atoms, choice.candidate.exact or {}
    exact = primitive({term: found[term] for term in sorted(found, key=_reading_order)})
    used = [atoms[atom] for term in exact for atom, _ in term.monomial]
    plain = all(atom.size == 1 and atom.node and len(atom.variables) == 1 for atom in used)
    kind = "polynomial" if plain else "factorized"
    if all(t.log and t.order == 0 and _is_exponent(c) for t, c in exact.items()):
        exponents = {term.monomial[0][0]: int(c[()]) for term, c in exact.items()}
        sign = 1 if exponents[min(exponents, key=lambda a: (abs(exponents[a]), -a))] > 0 else -1
        sign = 1 if sum(exponents.values()) == 0 else sign
        product = build.monomial((atoms.expression(a), sign * n) for a, n in exponents.items())
        orders, kind = [product, *[build.ZERO] * (loops - 1)], "monomial" if plain else kind
    else:
        orders = [_order_expression(context, exact, order) for order in range(loops)]
        kind = "monomial" if plain and len(exact) == 1 else kind
        kind = "logarithmic" if any(term.log for term in exact) else kind
    flavoured = any(_is_singlet(context, atom) for term in exact for atom, _ in term.monomial)
    return Formula(choice, "singlet" if flavoured else kind, orders)


def _is_exponent(coefficient: Polynomial) -> bool:
    return list(coefficient) == [()] and abs(coefficient[()]) < 10**limits.EXPONENT_DIGITS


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
