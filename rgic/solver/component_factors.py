"""Factors that are polynomials in the components, and determinants."""

import itertools
from typing import NamedTuple

import numpy as np

from rgic.flow.polynomials import Monomial
from rgic.kernels.base import Ints
from rgic.kernels.sparse import assemble
from rgic.language import build
from rgic.solver.ansatz import Grades, Letters
from rgic.solver.atoms import Atom
from rgic.solver.buckets import bucket_bounds, bucket_kernel, survivors
from rgic.solver.darboux import MAX_COLUMNS, FactorSearch
from rgic.solver.exact_factors import keep_factors
from rgic.solver.factors import Factors
from rgic.solver.plan import Shape, factor_shape
from rgic.solver.system import System

_DEFAULT_WORK = 1e9  # multiplications in a bucket's first step, above which the degree is lowered
_WORTH_FREEZING = 200  # columns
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
    buckets, lowest = _buckets(search, shape), 3 if len(context.signs) <= 5 else 2
    while not context.settings.factor_degree and shape.max_degree > lowest:
        if all(width * min(width, rows) ** 2 <= _DEFAULT_WORK for *_, rows, width in buckets):
            break
        shape = shape._replace(max_degree=shape.max_degree - 1)
        buckets = _buckets(search, shape)
    context.sizes |= {"factor_term": shape.max_term, "factor_degree": shape.max_degree}
    solutions, search.buckets = [], len(buckets)
    for done, (monomials, frozen, rows, width) in enumerate(buckets):
        context.workers.progress.update("factors", done, len(buckets))
        if min(width, rows) < MAX_COLUMNS:
            solutions += search.run(monomials, frozen, rows)
        else:
            note = "a bucket of the factor search was too large; lower search.factor_degree"
            context.fall_short("factorized", note)
    keep_factors(search, solutions, lone=True)


class _Bucket(NamedTuple):
    monomials: list[Monomial]
    frozen: frozenset[int]  # variables of the cofactors that the monomials do not hold
    rows: int  # a bound on the rank of its first dense system
    width: int


def _buckets(search: FactorSearch, shape: Shape) -> list[_Bucket]:
    """Return the monomials that can be in an irreducible factor, by bucket."""
    context, guards = search.factors.context, search.cofactors
    grades, guarded = Grades.of(context.flow, 1), frozenset(v for m in guards for v, _ in m)
    letters = Letters.of(dict.fromkeys(context.signs, 1), shape, grades, classes=1)
    system = context.shifts.system(letters, guards=guards)
    constant = np.full((1, shape.max_term), -1, np.int64)  # the monomial of no letters
    columns, keys = survivors(system, np.vstack([constant, letters.enumerate(0, 0)]))
    buckets = []
    for start, end in itertools.pairwise(bucket_bounds(keys)):
        if len(picked := _shrunk(system, columns, np.arange(start, end))) < 2:
            continue
        monomials = letters.monomials(columns[picked, :-1])
        supports = [set(dict(monomial)) for monomial in monomials]
        if set.intersection(*supports):  # one variable divides them all
            continue
        frozen = guarded.difference(*supports)
        if search.columns(len(monomials)) < max(
            _WORTH_FREEZING, 2 * search.columns(len(monomials), frozen)
        ):
            frozen = frozenset()
        rows = max(assemble(columns, picked, -1, *system.problem)[3], len(picked))
        buckets.append(_Bucket(monomials, frozen, rows, search.columns(len(monomials), frozen)))
    return buckets


def _shrunk(system: System, columns: Ints, picked: Ints) -> Ints:
    """Drop the columns that are in no solution of the rows that no cofactor can reach."""
    while len(picked) > 1:
        used = bucket_kernel(system, columns, picked).any(axis=0)
        if used.all():
            break
        picked = picked[used]
    return picked
