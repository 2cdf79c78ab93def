"""Factors that are polynomials in the components, and determinants."""

import itertools

import numpy as np

from rgic.flow.polynomials import Monomial
from rgic.kernels.base import Ints
from rgic.kernels.sparse import assemble
from rgic.language import build
from rgic.solver.atoms import Atom
from rgic.solver.buckets import bucket_bounds, bucket_kernel, survivors
from rgic.solver.darboux import MAX_COLUMNS, FactorSearch
from rgic.solver.factors import Factors
from rgic.solver.plan import Shape, factor_shape
from rgic.solver.system import Grades, Letters, System

_DEFAULT_WORK = 1e9  # multiplications in a bucket's first step, above which the degree is lowered
_MAX_MONOMIALS = 5_000_000


def find_determinants(factors: Factors) -> set[str]:
    """Add the determinants that are factors, and return the names of their matrices."""
    context, flow, found = factors.context, factors.context.flow, set()
    table = context.samples.get(context.field, 1).along(0)
    for name, shape in flow.scope.shapes.items():
        variables, seen = frozenset(flow.variables_of([name])), []
        if len(shape) != 2 or not shape[0] == shape[1] > 1 or not variables <= context.allowed:
            continue
        determinant = build.call("det", build.name(name))
        for node in (determinant, build.call("conj", determinant)):
            atom = context.atoms.add(Atom(2, variables, node))
            rates = table.log_rates([atom]).tolist()
            if np.any(rates) and rates not in seen and factors.space_of(atom) is not None:
                factors.add([atom])
                found.add(name)
            seen.append(rates)
    return found


def find_component_factors(factors: Factors) -> None:
    """Search each bucket: sparse peeling first, and the dense pencil on what is left."""
    context = factors.context
    cofactors, complete = factors.component_space
    if not complete:
        context.fall_short("factorized")
    search = FactorSearch(factors, cofactors, "factorized")
    shape = factor_shape(context.settings, len(context.signs), context.shape)
    while shape.count([1] * len(context.signs)) > _MAX_MONOMIALS:
        shape = shape._replace(max_degree=shape.max_degree - 1)
        context.fall_short("factorized", "factor_degree was lowered to fit the memory")
    buckets = _buckets(factors, shape)
    lowest = 3 if len(context.signs) <= 5 else 2
    while not context.settings.factor_degree and shape.max_degree > lowest:
        widths = [(search.columns(len(own)), rows) for own, rows in buckets]
        if all(width * min(width, rows) ** 2 <= _DEFAULT_WORK for width, rows in widths):
            break
        shape = shape._replace(max_degree=shape.max_degree - 1)
        buckets = _buckets(factors, shape)
    context.sizes |= {"factor_term": shape.max_term, "factor_degree": shape.max_degree}
    solutions = []
    for done, (monomials, rows) in enumerate(buckets):
        context.workers.progress.update("factors", done, len(buckets))
        if min(search.columns(len(monomials)), rows) < MAX_COLUMNS:
            solutions += search.run(monomials, rows=rows)
        else:
            note = "a bucket of the factor search was too large; lower search.factor_degree"
            context.fall_short("factorized", note)
    search.keep(solutions, lone=True)


def _buckets(factors: Factors, shape: Shape) -> list[tuple[list[Monomial], int]]:
    """Return the monomials that can be in a factor, by bucket, with a bound on the rank."""
    context, guards = factors.context, factors.component_space.monomials
    letters = Letters.of(
        dict.fromkeys(context.signs, 1), shape, Grades.of(context.flow, 1), None, 1
    )
    system = context.shifts.system(letters, guards=guards)
    # The constant is a monomial too, and a column of no letters.
    constant = np.full((1, shape.max_term), -1, np.int64)
    columns, grades = survivors(system, np.vstack([constant, letters.enumerate(0, 0)]))
    buckets = []
    for start, end in itertools.pairwise(bucket_bounds(grades)):
        picked = _shrunk(system, columns, np.arange(start, end))
        if len(picked) > 1:
            rows = assemble(columns, picked, -1, *system.problem)[3]
            buckets.append((letters.monomials(columns[picked, :-1]), max(rows, len(picked))))
    return buckets


def _shrunk(system: System, columns: Ints, picked: Ints) -> Ints:
    """Drop the columns that are in no solution of the rows that no cofactor can reach."""
    while len(picked) > 1:
        used = bucket_kernel(system, columns, picked).any(axis=0)
        if used.all():
            break
        picked = picked[used]
    return picked
