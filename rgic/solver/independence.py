"""Choose functionally independent invariants, by the rank of their Jacobian."""

from typing import NamedTuple

import numpy as np

from rgic.solver.context import Context
from rgic.solver.exact import make_exact
from rgic.solver.linear import pivots
from rgic.solver.terms import Candidate

_AT_ONCE = 2000


class Choice(NamedTuple):
    candidate: Candidate
    basis_independent: bool
    complex: bool
    rank: int  # what it adds, with its conjugate: 1 or 2


def select_independent(context: Context, candidates: list[Candidate]) -> list[Choice]:
    """Take the simplest candidates greedily, basis-independent ones first."""
    ordered = sorted(candidates, key=lambda candidate: _complexity(context, candidate))
    if len(ordered) <= _AT_ONCE:
        return _select(context, ordered)
    # What the rest adds does not depend on which of the earlier ones are dropped as dependent.
    kept: list[Choice] = []
    for start in range(0, len(ordered), _AT_ONCE):
        earlier = [choice.candidate for choice in kept]
        kept = _select(context, earlier + ordered[start : start + _AT_ONCE])
    return kept


def select_exact(context: Context, candidates: list[Candidate], loops: int) -> list[Choice]:
    """Select among the candidates whose coefficients can be reconstructed, and do that."""
    while True:
        chosen = select_independent(context, candidates)
        failed = {c for c, *_ in chosen if not make_exact(context, c, loops)}
        if not failed:
            return chosen
        for method in context.exhaustive:
            note = "a solution was left out: its coefficients are too intricate to reconstruct"
            context.fall_short(method, note)
        candidates = [candidate for candidate in candidates if candidate not in failed]


def _select(context: Context, candidates: list[Candidate]) -> list[Choice]:
    gradients = context.gradients.of(candidates)
    flags = context.gradients.basis_independent(gradients[:, 0])
    order = sorted(range(len(candidates)), key=lambda i: not flags[i])
    if context.wanted:
        order = [i for i in order if gradients[i, 0, sorted(context.wanted)].any()]
    rows = gradients[order].reshape(-1, context.gradients.size)
    ranks = np.bincount(pivots(rows.T, context.prime) // 2, minlength=len(order))
    return [
        Choice(candidates[i], flags[i], not np.array_equal(*gradients[i]), int(rank))
        for i, rank in zip(order, ranks, strict=True)
        if rank
    ]


def _complexity(context: Context, candidate: Candidate) -> tuple[float, list]:
    """About the length of the formula; a product is written without logarithms and sums."""
    terms, size = candidate.residues, context.atoms.size
    length: float = sum([size(term.monomial) + 2 * term.log for term in terms])
    if all(term.log and term.order == 0 for term in terms):
        length -= 2.5 * len(terms)
        if candidate.exact and not context.symbols:  # of equal ones, that with small exponents
            length -= 1 / sum(abs(int(c[()])) for c in candidate.exact.values()).bit_length() / 4
    return length, sorted(terms)
