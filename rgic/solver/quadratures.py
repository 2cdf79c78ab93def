"""Two-loop invariants whose second order has one-loop invariants as coefficients.

Where the source D2 I0 + D1 P holds only variables that a `Clock` solves, it depends on one
running variable, and I1 is P minus its integral.
"""

from collections.abc import Iterator, Sequence
from functools import partial

import numpy as np

from rgic.errors import LimitError
from rgic.flow.expand import exact_point
from rgic.flow.flow import UnknownBeta
from rgic.flow.polynomials import Monomial, Quotient
from rgic.kernels.base import Ints
from rgic.language import build, ir
from rgic.proof.invariance import Prover, drifts
from rgic.solver.clock import Clock
from rgic.solver.context import Context
from rgic.solver.denominators import simple_monomials
from rgic.solver.exact import make_exact
from rgic.solver.field import Field
from rgic.solver.formulas import Formula, formula_of
from rgic.solver.independence import Choice, select_exact, select_independent
from rgic.solver.linear import difference, nullspace
from rgic.solver.plan import MEDIUM
from rgic.solver.terms import Candidate, Term, candidates_of, equations, log_term, points_for

_HIGHEST_POWER = 12  # in an invariant that serves as a coordinate
_COLUMNS = 150  # monomials of P


def add_quadratures(
    context: Context, one_loop: list[Candidate], formulas: list[Formula]
) -> list[Formula]:
    """Return the two-loop formulas, followed by the independent ones that integration adds."""
    variables = len(context.flow.variables)
    plain = [c for c in one_loop if all(a < variables for t in c.residues for a, _ in t.monomial)]
    chosen = select_exact(context, plain, 1, aimed=False)
    for clock in _clocks(context, list(_coordinates(context, chosen))):
        matrix = partial(_equations, context, frozenset(clock.solved))
        pool = [
            candidate
            for terms in _systems(context, clock, [choice.candidate for choice in chosen])
            for candidate in candidates_of(
                terms, nullspace(matrix(context.field, terms), context.prime)
            )
        ]
        while new := select_independent(context, pool, [f.choice.candidate for f in formulas]):
            if new[0].candidate.exact is not None:
                formulas = formulas + _completed(context, clock, new[0])
            elif make_exact(context, new[0].candidate, 2, matrix):
                continue  # its conjugate is only known now
            pool.remove(new[0].candidate)
    return sorted(formulas, key=lambda formula: not formula.choice.basis_independent)


def _coordinates(context: Context, chosen: list[Choice]) -> Iterator[Quotient]:
    """Yield the short rational invariants and their conjugates."""
    flow = context.flow
    for choice in chosen:
        exact = choice.candidate.exact or {}
        exponents = [c for term, own in exact.items() if term.log for c in own.values()]
        formula = formula_of(context, choice, 1)
        if formula.kind != "logarithmic" and all(abs(c) <= _HIGHEST_POWER for c in exponents):
            (node,) = formula.orders
            point = exact_point(flow, sorted(flow.variables_of(flow.scope.parameters_in(node))))
            for conjugate in (False, True)[: choice.rank]:
                yield point.evaluator.scalar(node, conjugate).quotient()


def _clocks(context: Context, invariants: list[Quotient]) -> Iterator[Clock]:
    """Yield clocks that run on their own, each with a variable that no earlier one solves."""
    n, covered = len(context.flow.variables), set[int]()
    held = {g for quotient in invariants for part in quotient for m in part for g, _ in m}
    for x in sorted(context.allowed if n <= MEDIUM else held & context.allowed):
        if x not in covered:
            clocks = [Clock(context.flow, invariants, x, power) for power in (2, 1)]
            if running := [clock for clock in clocks if clock.rate]:
                clock = max(running, key=lambda clock: len(clock.solved))
                covered |= clock.solved.keys()
                yield clock


def _systems(context: Context, clock: Clock, one_loop: list[Candidate]) -> Iterator[list[Term]]:
    """Yield, for each grade, the terms of P and of the one-loop invariants."""
    leading: dict[int, set[Term]] = {}
    for term in (term for candidate in one_loop for term in candidate.residues):
        leading.setdefault(0 if term.log else context.gradients.grade(term.monomial), set()).add(
            term
        )
    logs = [log_term(v, 1) for v, signs in context.signs.items() if signs == 2]
    for grade, terms in leading.items():
        higher = (grade + context.gradients.step) % context.prime
        monomials: list[Monomial] = sorted(
            simple_monomials(context).get(higher, []), key=context.atoms.sort_key
        )
        own = logs * (higher == 0) + [Term(1, monomial) for monomial in monomials]
        own = [term for term in own if not clock.solved.keys() >= dict(term.monomial).keys()]
        yield own[:_COLUMNS] + sorted(terms, key=lambda term: context.atoms.sort_key(term.monomial))


def _equations(
    context: Context, solved: frozenset[int], field: Field, terms: Sequence[Term]
) -> Ints:
    """I0 is invariant, and the source is the same at points that share the solved variables."""
    points = 2 * points_for(terms)
    first, source = np.vsplit(
        equations(context.samples.get(field, points, solved, 2), terms, 2, points), 2
    )
    return np.vstack([first, difference(source[::2], source[1::2], field.prime)])


def _completed(context: Context, clock: Clock, choice: Choice) -> list[Formula]:
    """Return the formula with the integral of its source, or nothing if that is out of reach."""
    formula = formula_of(context, choice, 2)
    point = Prover(context.flow).exact_point(formula.orders)
    try:
        source = list(drifts(point, formula.orders, point.beta))[1]
        integral = clock.time_integral((-source).quotient())
    except (ArithmeticError, LimitError, UnknownBeta):
        return []
    orders = [formula.orders[0], build.add([formula.orders[1], integral])]
    logarithmic = any(isinstance(node, ir.Call) for node in ir.descendants(integral))
    return [formula._replace(orders=orders, kind="logarithmic" if logarithmic else formula.kind)]
