"""Prove that an expression vanishes on a boundary. Shares nothing with the interpolation."""

import random
from typing import Literal

from rgic.analysis.boundary import Boundary
from rgic.errors import LimitError, RgicError
from rgic.flow.residues import Residues
from rgic.language import ir
from rgic.proof.formal import Formal, requirements
from rgic.proof.invariance import EXACT_BYTES

Method = Literal["exact", "random"]


def formal_ring(boundary: Boundary, node: ir.Expr) -> Formal:
    flow = boundary.flow
    ring = Formal(flow, range(len(flow.variables)), *requirements(flow, [node]))
    ring.allowance = EXACT_BYTES
    return ring


def prove_vanishing(boundary: Boundary, node: ir.Expr) -> Method | None:
    """Return how the expression was proved to vanish, or None if it was not."""
    try:
        try:
            ring = formal_ring(boundary, node)
            with ring.allowing(EXACT_BYTES):
                value = boundary.point(ring, ring.generator).evaluator.scalar(node)
                return None if ring.reduced(value) else "exact"
        except (LimitError, OverflowError):
            return _at_random(boundary, node, 256)
    except RgicError:
        return None


def _at_random(boundary: Boundary, node: ir.Expr, bits: int) -> Method | None:
    """Check at a random point, modulo a random prime large enough for an error below 2^-128."""
    field = Residues(bits, random.SystemRandom())
    value = boundary.point(field, lambda _: field.random()).evaluator.scalar(node)
    if value:
        return None
    return "random" if value.size < 1 << bits - 132 else _at_random(boundary, node, 4 * bits)
