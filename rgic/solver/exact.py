"""Make candidates exact, and give linear families a sparse basis."""

import itertools
from collections import Counter
from collections.abc import Callable, Sequence
from fractions import Fraction

from rgic.kernels.base import Ints
from rgic.solver.context import Context
from rgic.solver.field import Field, Unlucky
from rgic.solver.linear import nullspace
from rgic.solver.many_symbols import solve_symbolically
from rgic.solver.terms import Candidate, Term, equations, points_for

Equations = Callable[[Field, Sequence[Term]], Ints]
_FEW_SYMBOLS = 3  # up to this many, interpolation is quick


def make_exact(
    context: Context, candidate: Candidate, loops: int, matrix: Equations | None = None
) -> bool:
    """Fill in `candidate.exact`, and tell whether that could be done.

    Other primes, and other values of the symbols, only need the small system on its support.
    """
    if candidate.exact is not None:
        return True
    terms = list(candidate.residues)

    def solve(field: Field) -> dict[Term, int] | None:
        if field == context.field:
            return candidate.residues
        sample = context.samples.get(field, points_for(terms))
        rows = matrix(field, terms) if matrix else equations(sample, terms, loops)
        kernel = nullspace(rows, field.prime)
        if not len(kernel):
            raise Unlucky
        return dict(zip(terms, kernel[0].tolist(), strict=True)) if kernel[0].all() else None

    many = len(context.symbols) > _FEW_SYMBOLS and context.flow.unit not in context.symbols
    lifted = solve_symbolically(context, candidate, loops) if many and not matrix else None
    if lifted := lifted or context.lift(solve, 2 * len(terms)):
        candidate.exact, candidate.excluded = lifted[0], tuple(lifted[1])
    return lifted is not None


def sparsify(field: Field, candidates: Sequence[Candidate]) -> None:
    """Subtract multiples of exact candidates from each other while that removes terms."""
    plain = [c for c in candidates if c.exact and all(list(p) == [()] for p in c.exact.values())]
    rows = [{term: p[()] for term, p in (c.exact or {}).items()} for c in plain]
    changed = True
    while changed:
        changed = False
        for a, b in itertools.permutations(rows, 2):
            if len(shared := [term for term in a if term in b]) < 2:
                continue
            ratio, cancelled = Counter(a[term] / b[term] for term in shared).most_common(1)[0]
            if cancelled > len(b) - len(shared):
                changed = True
                for term, c in b.items():
                    a[term] = a.get(term, Fraction(0)) - ratio * c
                    if not a[term]:
                        del a[term]
    for candidate, row in zip(plain, rows, strict=True):
        candidate.exact = {term: {(): c} for term, c in row.items()}
        candidate.residues = {term: field.residue(c) for term, c in row.items()}
