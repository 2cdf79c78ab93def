"""Is I0 + k I1 + ... constant along the flow, through as many loops as it has orders?"""

import itertools
import random
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Literal, NamedTuple

from rgic.errors import LimitError
from rgic.flow.expand import exact_beta, ring_variables
from rgic.flow.flow import Flow, Point, UnknownBeta
from rgic.flow.preservation import moving
from rgic.flow.residues import Residues
from rgic.language import build, ir
from rgic.language.algebra import Scalar
from rgic.proof.formal import Formal, requirements

Betas = Callable[[int, int], Scalar | None]  # by variable and loop order
EXACT_BYTES = 16 << 20  # of all the steps of an exact proof: some hundredths of a second


@dataclass(frozen=True)
class Proof:
    """The outcome of a check. It is true if the expression is invariant."""

    method: Literal["exact", "random"]
    failed_order: int | None = None  # the first loop order at which something is left over
    doubt: str = ""  # why the answer is "not shown" rather than "shown not to be"

    def __bool__(self) -> bool:
        return self.failed_order is None


class _Claim(NamedTuple):
    """The derivative of I0 + k I1 + ... is k times `rate`, through the last of these orders."""

    orders: Sequence[ir.Expr]
    rate: ir.Expr = build.ZERO

    def remainders(self, point: Point, beta: Betas) -> Iterator[Scalar]:
        found = drifts(point, self.orders, beta)
        yield next(found) - point.evaluator.scalar(self.rate)
        yield from found

    def judge(self, method: Literal["exact", "random"], remainders: Iterator[Scalar]) -> Proof:
        for loops in range(1, len(self.orders) + 1):
            try:
                if next(remainders):
                    return Proof(method, loops)
            except UnknownBeta as unknown:
                return Proof(method, loops, str(unknown))
        return Proof(method)


class Prover:
    """Checks expressions against one flow, sharing the values of its betas between them."""

    def __init__(self, flow: Flow) -> None:
        self.flow = flow
        self._points: dict[object, Point] = {}

    def prove(self, orders: Sequence[ir.Expr]) -> Proof:
        """Check that I0 + k I1 + ... is invariant."""
        return self._prove(_Claim(orders))

    def prove_factor(self, factor: ir.Expr, cofactor: ir.Expr) -> Proof:
        """Check that D factor = cofactor*factor at one loop."""
        return self._prove(_Claim([factor], ir.Product(factors=(cofactor, factor))))

    def _prove(self, claim: _Claim) -> Proof:
        """Check exactly where that is cheap, and else at a random point."""
        try:
            return self._exactly(claim, EXACT_BYTES)
        except (LimitError, OverflowError):
            pass
        try:
            proof = self._at_random(claim)
        except OverflowError as error:
            raise LimitError.of(error, claim.orders[0].span) from None
        if proof or not proof.doubt:
            return proof
        try:  # logarithms and roots may be related in ways that a random point cannot see
            return self._exactly(claim, 20 * EXACT_BYTES)
        except (LimitError, OverflowError):
            return proof

    def exact_point(self, orders: Sequence[ir.Expr], rate: ir.Expr = build.ZERO) -> Point:
        """Return the generic point of a ring in which these expressions can be checked."""
        parameters = self.flow.scope.parameters_in(*orders, rate)
        variables = ring_variables(self.flow, parameters, range(1, len(orders) + 1))
        spare, fineness = requirements(self.flow, [*orders, rate])
        key = (variables, spare, fineness)
        if key not in self._points or _crowded(self._points[key], spare):
            ring = Formal(self.flow, variables, spare, fineness)
            self._points[key] = Point(self.flow, ring, ring.generator)
        return self._points[key]

    def random_point(self, bits: int = 256) -> Point:
        """Return this prover's point modulo a prime of that many bits."""
        if bits not in self._points:
            field = Residues(bits, random.SystemRandom())
            self._points[bits] = Point(self.flow, field, lambda _: field.random())
        return self._points[bits]

    def _exactly(self, claim: _Claim, allowance: int) -> Proof:
        point = self.exact_point(*claim)
        ring = point.algebra
        assert isinstance(ring, Formal)
        with ring.allowing(allowance):
            remainders = claim.remainders(point, partial(exact_beta, point))
            proof = claim.judge("exact", map(ring.reduced, remainders))
        if not proof and not proof.doubt and ring.related:
            return replace(proof, doubt="its symbolic powers were taken to be unrelated")
        return proof

    def _at_random(self, claim: _Claim, bits: int = 256) -> Proof:
        """Check at one point modulo one prime, both drawn from the system's randomness.

        A nonzero drift of size s (see `Residue`) vanishes there with probability below
        s/2^(bits - 4), and the prime is large enough to keep that under 2^-128.
        """
        point = self.random_point(bits)
        assert isinstance(point.algebra, Residues)
        point.algebra.formal.clear()
        found, again = itertools.tee(claim.remainders(point, point.beta))
        proof = claim.judge("random", found)
        if proof and sum(drift.size for drift in again) >= 1 << bits - 132:
            return self._at_random(claim, 4 * bits)
        if not proof and not proof.doubt and point.algebra.formal:
            return replace(proof, doubt="its logarithms and roots were taken to be unrelated")
        return proof


def drifts(point: Point, orders: Sequence[ir.Expr], beta: Betas) -> Iterator[Scalar]:
    """Yield the coefficients of k, k^2, ... in the derivative of I0 + k I1 + ..."""

    def along(order: int) -> Point:
        return moving(point, lambda variable: beta(variable, order))

    tangents: list[Point] = []
    for loops in range(1, len(orders) + 1):
        tangents.append(along(loops))
        pairs = zip(reversed(tangents), orders, strict=False)
        rates = [tangent.evaluator.scalar(node).rate for tangent, node in pairs]
        yield point.algebra.total([rate for rate in rates if rate is not None])


def _crowded(point: Point, spare: int) -> bool:
    assert isinstance(point.algebra, Formal)
    return 2 * (len(point.algebra.expressions) - point.flow.unit - 1) > spare
