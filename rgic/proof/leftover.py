"""What is left over when an expression is not invariant, and which betas it comes from."""

from collections.abc import Sequence
from typing import NamedTuple

from rgic.errors import LimitError
from rgic.flow.flow import Point, UnknownBeta
from rgic.flow.polynomials import expression_of
from rgic.flow.ratios import Ratio
from rgic.language import ir
from rgic.language.printer import print_expression
from rgic.proof.formal import Formal
from rgic.proof.invariance import EXACT_BYTES, Prover, drifts

SHOWN_TERMS = 12


class Leftover(NamedTuple):
    """The derivative at the failing order: the sum of `size` terms over `denominator`."""

    terms: list[tuple[str, list[str]]]  # the first few, each with the betas that give it
    size: int
    denominator: str


def leftover(prover: Prover, orders: Sequence[ir.Expr]) -> Leftover | None:
    """Return the leftover at the last of these orders, or None if it is too large to expand."""
    point = prover.exact_point(orders)
    ring = point.algebra
    assert isinstance(ring, Formal)
    try:
        with ring.allowing(10 * EXACT_BYTES):
            total = ring.reduced(list(drifts(point, orders, point.beta))[-1])
            below = ring.number(1) if total.denominator is None else ring.wrap(total.denominator)
            shares = {
                beta: ring.reduced(share * below).quotient().terms
                for beta, share in _shares(point, orders).items()
            }
    except (LimitError, OverflowError, UnknownBeta):
        return None
    terms = list(total.quotient().terms.items())
    shown = [
        (
            print_expression(expression_of({monomial: coefficient}, ring.expressions)),
            [beta for beta, share in shares.items() if monomial in share],
        )
        for monomial, coefficient in terms[:SHOWN_TERMS]
    ]
    return Leftover(shown, len(terms), print_expression(ring.expression(below)))


def _shares(point: Point, orders: Sequence[ir.Expr]) -> dict[str, Ratio]:
    """Return the part of the last drift that each beta contributes."""
    flow = point.flow
    used = flow.variables_of(flow.scope.parameters_in(*orders))
    owners = {flow.variables[variable].entry.parameter for variable in used}

    def share(parameter: str, order: int) -> Ratio:
        def beta(variable: int, n: int) -> Ratio | None:
            own = (flow.variables[variable].entry.parameter, n) == (parameter, order)
            return point.beta(variable, n) if own else None

        return list(drifts(point, orders, beta))[-1]

    return {
        f"beta({parameter}, {order})".replace(", 1)", ")"): share(parameter, order)
        for parameter, order in flow.scope.betas
        if parameter in owners and order <= len(orders)
    }
