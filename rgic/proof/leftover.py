"""What is left over when an expression is not invariant, and which betas it comes from."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import partial
from typing import NamedTuple

from rgic.errors import LimitError, RgicError
from rgic.flow.expand import exact_beta
from rgic.flow.flow import Point, UnknownBeta
from rgic.flow.preservation import moving
from rgic.language import build, ir
from rgic.language.algebra import Scalar
from rgic.language.printer import beta_head, print_expression
from rgic.language.scope import Scope
from rgic.proof.formal import Formal
from rgic.proof.invariance import EXACT_BYTES, Betas, Prover, drifts

SHOWN_TERMS = 12
_TOO_LARGE = (LimitError, OverflowError, UnknownBeta)


class Leftover(NamedTuple):
    """The derivative at the failing order: the sum of `size` terms over `denominator`."""

    sources: list[str]  # all betas that contribute
    terms: Sequence[tuple[str, list[str]]] = ()  # the first few, each with the betas that give it
    size: int = 0  # 0 if it is too large to expand
    denominator: str = "1"
    multiplier: str = ""  # a factor of the whole, which is too large to expand


def leftover(prover: Prover, orders: Sequence[ir.Expr]) -> Leftover:
    """Return the leftover at the last of these orders."""
    point, sources = prover.random_point(), list[str]()
    with suppress(*_TOO_LARGE):
        orders = _culprits(point, orders)
        sources = [name for name, share in _shares(point, orders, point.beta) if share]
    with suppress(*_TOO_LARGE):
        return _expanded(prover.exact_point(orders), orders, sources)
    with suppress(*_TOO_LARGE, RgicError):  # a factor may be a vector, and have no logarithm
        if len(orders) == 1 and not isinstance(orders[0], ir.Sum):
            logs = _culprits(point, [_logarithm(prover.flow.scope, orders[0])])
            found = _expanded(prover.exact_point(logs), logs, sources)
            return found._replace(multiplier=print_expression(orders[0]))
    return Leftover(sources)


def _logarithm(scope: Scope, node: ir.Expr) -> ir.Expr:
    """Return the logarithm of a product of powers as a sum, which expands none of the powers."""
    match node:
        case ir.Product():
            return build.add(_logarithm(scope, factor) for factor in node.factors)
        case ir.Negative():
            return _logarithm(scope, node.arg)
        case ir.Reciprocal():
            return build.negative(_logarithm(scope, node.arg))
        case ir.Power():
            return build.multiply([node.exponent, _logarithm(scope, node.base)])
    return build.call("log", node)


def _culprits(point: Point, orders: Sequence[ir.Expr]) -> list[ir.Expr]:
    """Drop the terms that add nothing to the last drift, or all but one that gives it alone."""
    rates: list[tuple[int, ir.Expr, Scalar]] = []
    for i, node in enumerate(orders):
        tangent = moving(point, partial(point.beta, order=len(orders) - i)).evaluator
        terms = node.terms if isinstance(node, ir.Sum) else (node,)
        rates += [(i, term, rate) for term in terms if (rate := tangent.scalar(term).rate)]
    total = point.algebra.total([rate for _, _, rate in rates])
    kept = [found for found in rates if not found[2] - total][-1:] or rates
    return [build.add(term for j, term, _ in kept if j == i) for i in range(len(orders))]


def _expanded(point: Point, orders: Sequence[ir.Expr], sources: list[str]) -> Leftover:
    ring, beta = point.algebra, partial(exact_beta, point)
    assert isinstance(ring, Formal)
    with ring.allowing(10 * EXACT_BYTES):
        total = ring.reduced(list(drifts(point, orders, beta))[-1])
    below = ring.number(1) if total.denominator is None else ring.wrap(total.denominator)
    first = ring.first_terms(total.numerator, SHOWN_TERMS)
    origins = dict.fromkeys(first, sources)
    with suppress(*_TOO_LARGE), ring.allowing(10 * EXACT_BYTES):
        if len(sources) > 1:
            shares = {name: ring.reduced(x * below) for name, x in _shares(point, orders, beta)}
            # A share with a denominator of its own cannot be told apart from the others.
            origins = {
                m: [n for n, x in shares.items() if x.denominator is not None or ring.holds(x, m)]
                for m in first
            }
    shown = [(print_expression(ring.monomial(m, c)), origins[m]) for m, c in first.items()]
    return Leftover(sources, shown, len(total.numerator), print_expression(ring.expression(below)))


def _shares(point: Point, orders: Sequence[ir.Expr], betas: Betas) -> Iterator[tuple[str, Scalar]]:
    """Yield the part of the last drift that each beta contributes."""
    flow = point.flow
    used = flow.variables_of(flow.scope.parameters_in(*orders))
    owners = {flow.variables[variable].entry.parameter for variable in used}

    def only(parameter: str, order: int, variable: int, n: int) -> Scalar | None:
        own = (flow.variables[variable].entry.parameter, n) == (parameter, order)
        return betas(variable, n) if own else None

    for parameter, order in flow.scope.betas:
        if parameter in owners and order <= len(orders):
            share = list(drifts(point, orders, partial(only, parameter, order)))[-1]
            yield beta_head(parameter, order), share
