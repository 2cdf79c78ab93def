"""Derivatives of one factor. The D-algebra keeps a superfield as partial^k D^i Dbar^j S.

These are algebraically independent, for a chiral superfield with j = 0, and for its conjugate
with i = 0. So nothing more is needed to decide identities among them.
"""

from collections.abc import Sequence
from fractions import Fraction

from rgic.canonical.indexed import Index
from rgic.superspace.algebra.objects import (
    DOTTED,
    METRIC,
    SIGMA,
    SPINOR,
    Factor,
    I,
    Kind,
    Role,
    fresh,
)
from rgic.superspace.algebra.terms import Raw


def partial_of(factor: Factor, index: Index) -> Factor:
    """Return the space-time derivative of a factor that depends on x."""
    head, indices = factor
    return head.field.head(head.d, head.dbar, head.partials + 1, head.lowest), (*indices, index)


def covariant(kind: Kind, index: Index, factor: Factor) -> list[Raw]:
    """Apply D or Dbar to a live superfield. In each term of the result, it is the last factor."""
    head, indices = factor
    other = DOTTED if kind is SPINOR else SPINOR
    role = head.field.role
    annihilates = role is (Role.ANTICHIRAL if kind is SPINOR else Role.CHIRAL)
    in_the_way = (head.d, head.dbar)[kind is SPINOR] if annihilates or kind is DOTTED else 0
    if in_the_way:
        # {D_a, Dbar_ad} = -2 i sigma^m_{a ad} partial_m
        outer, inner = _strip(other, factor)
        m = fresh()
        spinors = (index, outer) if kind is SPINOR else (outer, index)
        commutator: Raw = (-2, ((I, 1),), [(SIGMA, (m, *spinors)), partial_of(inner, -m)])
        moved = apply_to_last(other, outer, covariant(kind, index, inner))
        return [commutator, *((-c, constants, factors) for c, constants, factors in moved)]
    present = head.d if kind is SPINOR else head.dbar
    if annihilates or present == 2:
        return []
    grown = head.field.head(head.d + (kind is SPINOR), head.dbar + (kind is DOTTED), head.partials)
    slot = _slot(kind, factor)
    if present == 0:
        return [(1, (), [(grown, (*indices[:slot], index, *indices[slot:]))])]
    half = Fraction(-1 if kind is SPINOR else 1, 2)
    metric = (METRIC[kind], (index, indices[slot]))
    return [(half, (), [metric, (grown, indices[:slot] + indices[slot + 1 :])])]


def apply_to_last(kind: Kind, index: Index, terms: Sequence[Raw]) -> list[Raw]:
    """Apply D or Dbar to terms made of invariant tensors and, last, one live superfield."""
    return [
        (c * scale, constants + more, [*factors[:-1], *replacement])
        for c, constants, factors in terms
        for scale, more, replacement in covariant(kind, index, factors[-1])
    ]


def unwind(factor: Factor) -> tuple[Factor, list[tuple[Kind, Index]]]:
    """Split a factor into its covariant derivatives, innermost first, and what they act on."""
    derivatives: list[tuple[Kind, Index]] = []
    while factor[0].d or factor[0].dbar:
        kind = SPINOR if factor[0].d else DOTTED
        index, factor = _strip(kind, factor)
        derivatives.insert(0, (kind, index))
    return factor, derivatives


def _slot(kind: Kind, factor: Factor) -> int:
    head = factor[0]
    return len(head.field.kinds) + (kind is DOTTED and head.d == 1)


def _strip(kind: Kind, factor: Factor) -> tuple[Index, Factor]:
    """Take off the outermost derivative, which is of this kind; return its index and the rest."""
    head, indices = factor
    slot = _slot(kind, factor)
    inner = head.field.head(head.d - (kind is SPINOR), head.dbar - (kind is DOTTED), head.partials)
    if (head.d if kind is SPINOR else head.dbar) == 1:
        return indices[slot], (inner, indices[:slot] + indices[slot + 1 :])
    outer = fresh() * (1 if kind is SPINOR else -1)  # D^a D_a, and Dbar_ad Dbar^ad
    return outer, (inner, (*indices[:slot], -outer, *indices[slot:]))
