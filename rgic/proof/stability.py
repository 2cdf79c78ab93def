"""Does running keep a set of expressions at zero, once they all are?"""

import math
from collections.abc import Iterator, Sequence

from rgic.errors import LimitError, RgicError
from rgic.flow.expand import exact_beta, ring_variables, shared_point
from rgic.flow.flow import Flow, Point, UnknownBeta
from rgic.flow.polynomials import expression_of
from rgic.flow.preservation import moving
from rgic.flow.ratios import Poly, Ratios
from rgic.language import ir
from rgic.language.algebra import Scalar
from rgic.language.printer import print_expression
from rgic.proof.ideals import Ideal
from rgic.proof.invariance import EXACT_BYTES, Proof
from rgic.proof.lines import Line

_ROUNDS = 20
_CONSTANT = "this relation is a constant, so it never holds"


def prove_stable(flow: Flow, relations: Sequence[ir.Expr], loops: int) -> tuple[Proof, str]:
    """Decide whether each order's beta is tangent to the relations' common zeros.

    Also returns a term that leaves the set, if one is known. A relation may be a matrix, its
    conjugate vanishes with it, and a fraction vanishes where its numerator does.
    """
    try:
        return _exactly(flow, relations, loops, EXACT_BYTES)
    except (LimitError, OverflowError):
        pass
    try:
        if (proof := _on_a_line(flow, relations, loops)) is not None:
            return proof, ""
    except (LimitError, OverflowError):
        pass
    try:
        return _exactly(flow, relations, loops, 20 * EXACT_BYTES)
    except OverflowError as error:
        hint = "impose them with [simplify], which checks that running preserves them"
        raise LimitError(str(error), relations[0].span, hint) from None


def _exactly(flow: Flow, relations: Sequence[ir.Expr], loops: int, size: int) -> tuple[Proof, str]:
    """The derivative of each relation must vanish on the set.

    One that does so without lying in the relations' ideal joins them, until none is new.
    """
    orders = range(1, loops + 1)
    variables = ring_variables(flow, flow.scope.parameters_in(*relations), orders)
    generic = shared_point(flow, variables)  # its flow may lack this one's abbreviations
    ring, known, sampled = generic.algebra, list[Poly](), False
    assert isinstance(ring, Ratios)
    point = generic if generic.flow is flow else Point(flow, ring, generic.value)
    with ring.allowing(size):
        pending = _polynomials(point, ring, relations)
        for _ in range(_ROUNDS):
            known += pending
            ideal, fresh, pending = Ideal(ring, len(flow.variables), known), pending, []
            if ideal.is_empty:
                raise RgicError("these relations never hold together", relations[0].span)
            for order in orders:
                try:
                    rates = [ideal.reduce(_derivative(generic, ring, f, order)) for f in fresh]
                except UnknownBeta as unknown:
                    return Proof("exact", order, str(unknown)), ""
                rates = [rate for rate in rates if not rate.is_zero()]
                for rate in rates:
                    if not ideal.vanishes(rate):
                        return Proof("exact", order), _first_terms(flow, ring, rate)
                pending += rates
            sampled |= ideal.sampled
            if not pending:
                return Proof("random" if sampled else "exact"), ""
    raise OverflowError("these relations are too degenerate to decide")


def _on_a_line(flow: Flow, relations: Sequence[ir.Expr], loops: int) -> Proof | None:
    """The zeros of one f are stable when D f/f has no pole at them. None: that does not decide.

    Several relations can be stable together when they are not so one by one.
    """
    line, count = Line(), len(flow.variables)
    point = Point(
        flow, line, lambda g: line.of(*(line.field.random() for _ in range(1 + (g < count))))
    )

    def along(order: int) -> Point:
        return moving(point, lambda variable: point.beta(variable, order))

    for order in range(1, loops + 1):
        try:
            found = [(node, f) for node, f in _entries(along(order), relations) if f.value]
        except UnknownBeta as unknown:
            return Proof("random", order, str(unknown))
        for node, f in found:
            if f.value.numerator.degree() < 1:
                raise RgicError(_CONSTANT, node.span)
        zeros = [f.value.numerator.radical().monic() for _, f in found]
        poles = [((f.rate or line.zero) / f.value).denominator for _, f in found]
        if not all(a.gcd(b).is_one() for a, b in zip(zeros, poles, strict=True)):
            return Proof("random", order) if all(a == zeros[0] for a in zeros) else None
    return Proof("random")


def _entries(point: Point, relations: Sequence[ir.Expr]) -> Iterator[tuple[ir.Expr, Scalar]]:
    for node in relations:
        for conjugate in (False, True):
            yield from ((node, x) for x in point.evaluator.value(node, conjugate).entries)


def _polynomials(point: Point, ring: Ratios, relations: Sequence[ir.Expr]) -> list[Poly]:
    """Return the numerators of the relations and their conjugates, without repeated factors."""
    found: list[Poly] = []
    for node, value in _entries(point, relations):
        if value:
            f = value.numerator
            ring.afford(len(f) * int(f.total_degree()) ** 2, 0)
            factors = [g for g, _ in f.factor_squarefree()[1]] if f.total_degree() != 1 else [f]
            factors = [g for g in factors if ring.held(g)[0] < len(point.flow.variables)]
            if not factors:
                raise RgicError(_CONSTANT, node.span)
            if (product := math.prod(factors)) not in found:
                found.append(product)
    return found


def _derivative(point: Point, ring: Ratios, f: Poly, order: int) -> Poly:
    variables = [g for g in ring.held(f) if g < len(point.flow.variables)]
    betas = [exact_beta(point, g, order) for g in variables]
    slopes = [ring.wrap(f.derivative(ring.position[g])) for g in variables]
    return ring.dot(slopes, betas).numerator


def _first_terms(flow: Flow, ring: Ratios, f: Poly) -> str:
    text = print_expression(expression_of(ring.first_terms(f, 4), flow.generators))
    return text + " + ..." * (len(f) > 4)
