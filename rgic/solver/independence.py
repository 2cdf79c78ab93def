"""Choose functionally independent invariants, by the rank of their Jacobian."""

from collections.abc import Sequence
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


def select_independent(
    context: Context,
    candidates: list[Candidate],
    given: Sequence[Candidate] = (),
    aimed: bool = True,
) -> list[Choice]:
    """Take the simplest candidates that add to those given, basis-independent ones first.

    If `aimed`, only those count that depend on a variable which `search.containing` names.
    """
    ordered = sorted(candidates, key=lambda candidate: _complexity(context, candidate))
    kept: list[Choice] = []
    # What a candidate adds does not depend on the earlier ones that were dropped as dependent.
    for start in range(0, len(ordered), _AT_ONCE):
        earlier = [choice.candidate for choice in kept]
        kept = _select(context, given, earlier + ordered[start : start + _AT_ONCE], aimed)
    return kept


def select_exact(
    context: Context, candidates: list[Candidate], loops: int, aimed: bool = True
) -> list[Choice]:
    """Select among the candidates whose coefficients can be reconstructed, and do that."""
    while True:
        chosen = select_independent(context, candidates, (), aimed)
        fresh = [choice.candidate for choice in chosen if choice.candidate.exact is None]
        failed = {candidate for candidate in fresh if not make_exact(context, candidate, loops)}
        if not failed and not (fresh and context.flow.unit in context.symbols):
            return chosen
        for method in context.exhaustive if failed else ():
            note = "a solution was left out: its coefficients are too intricate to reconstruct"
            context.fall_short(method, note)
        candidates = [candidate for candidate in candidates if candidate not in failed]


def _select(
    context: Context, given: Sequence[Candidate], others: list[Candidate], aimed: bool
) -> list[Choice]:
    candidates = [*given, *others]
    gradients = context.gradients.of(candidates)
    if context.flow.unit in context.symbols:  # the conjugate is known only of an exact one
        gradients[[candidate.exact is None for candidate in candidates], 1] = 0
    flags = context.gradients.basis_independent(gradients[:, 0])
    order = sorted(range(len(candidates)), key=lambda i: (i >= len(given), not flags[i]))
    if context.wanted and aimed:
        order = [i for i in order if gradients[i, 0, sorted(context.wanted)].any()]
    rows = gradients[order].reshape(-1, context.gradients.size)
    ranks = np.bincount(pivots(rows.T, context.prime) // 2, minlength=len(order))
    return [
        Choice(candidates[i], flags[i], not np.array_equal(*gradients[i]), int(rank))
        for i, rank in zip(order, ranks, strict=True)
        if rank and i >= len(given)
    ]


def _complexity(context: Context, candidate: Candidate) -> tuple[float, int, list]:
    """About the length of the formula; a product is written without logarithms and sums."""
    terms, size = candidate.residues, context.atoms.size
    length: float = sum([size(term.monomial) + 2 * term.log for term in terms])
    if all(term.log and term.order == 0 for term in terms):
        length -= 2.6 * len(terms)
        if candidate.exact and not context.symbols:  # of equal ones, that with small exponents
            length -= 1 / sum(abs(int(c[()])) for c in candidate.exact.values()).bit_length() / 4
    powers = sum([2 * abs(n) + (n < 0) for term in terms for _, n in term.monomial])
    return length, powers, sorted(terms)
