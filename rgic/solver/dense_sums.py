"""Sums of monomials in any atoms, with logarithms and through any loops, solved at points."""

from collections.abc import Callable, Iterable

from rgic.flow.polynomials import Monomial
from rgic.solver.context import Context
from rgic.solver.linear import nullspace, pivots
from rgic.solver.samples import SPARE_POINTS
from rgic.solver.terms import Candidate, Term, candidates_of, equations, log_term, points_for

Bucket = Callable[[int], list[Monomial]]  # the monomials of a grade, as `Gradients` gives it


def solve_grades(
    context: Context, bucket: Bucket, grades: Iterable[int], logs: list[int], loops: int
) -> list[Candidate]:
    """Return the invariants through that many loops whose leading order has one of these grades."""
    p, step, found = context.prime, context.gradients.step, []

    def terms(grade: int, order: int) -> list[Term]:
        own = [log_term(atom, order) for atom in logs if grade == 0]
        return own + [Term(order, m) for m in _independent(context, bucket(grade), grade == 0)]

    for grade in grades:
        leading = terms(grade, 0)
        solutions = _kernel(context, leading, 1)
        if loops > 1 and solutions:
            used = {term for candidate in solutions for term in candidate.residues}
            higher = [t for n in range(loops - 1, 0, -1) for t in terms((grade + n * step) % p, n)]
            solutions = _kernel(context, higher + [t for t in leading if t in used], loops)
        found += solutions
    return found


def _independent(context: Context, monomials: list[Monomial], constant: bool) -> list[Monomial]:
    """Keep the simplest monomials that span the same functions, the constant apart."""
    monomials = [()] * constant + sorted(set(monomials) - {()}, key=context.atoms.sort_key)
    points = len(monomials) + SPARE_POINTS
    values = context.samples.get(context.field, points).along(1).monomials(monomials, points)[0]
    return [monomials[j] for j in pivots(values.T, context.prime)[int(constant) :]]


def _kernel(context: Context, terms: list[Term], loops: int) -> list[Candidate]:
    if not terms:
        return []
    matrix = equations(context.samples.get(context.field, points_for(terms)), terms, loops)
    return candidates_of(terms, nullspace(matrix, context.prime))
