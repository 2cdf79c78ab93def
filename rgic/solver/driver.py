"""The stages of a search."""

import hashlib
import json
from functools import partial

from rgic.config import Config
from rgic.errors import RgicError
from rgic.flow.expand import expanded_betas
from rgic.flow.flow import Flow
from rgic.flow.preservation import require_preserved
from rgic.language import ir
from rgic.result import ResultData
from rgic.solver.component_factors import find_component_factors, find_determinants
from rgic.solver.context import Context
from rgic.solver.denominators import find_fractions
from rgic.solver.factors import Factors
from rgic.solver.field import Unlucky
from rgic.solver.formulas import simplest_formulas
from rgic.solver.independence import select_independent
from rgic.solver.products import find_products
from rgic.solver.quadratures import add_quadratures
from rgic.solver.report import make_result
from rgic.solver.singlets import Singlets
from rgic.solver.stable_sets import find_stable_sets
from rgic.solver.sums import extend_sums, find_sums
from rgic.solver.terms import Candidate
from rgic.solver.work import Resources, Workers

_ATTEMPTS = 4


def find_invariants(flow: Flow, config: Config, resources: Resources) -> ResultData:
    """Return independent invariants of the flow, each one proved."""
    require_preserved(flow, config.settings.loops)
    with Workers(resources, partial(fingerprint, flow, config)) as workers:
        for seed in range(_ATTEMPTS):
            try:
                return _search(Context(flow, config, workers, seed))
            except Unlucky:
                workers.progress.announce("a solution failed its proof; trying another prime")
    raise RgicError(f"no solution passed its proof with {_ATTEMPTS} primes; please report this")


def _search(context: Context) -> ResultData:
    sums = find_sums(context) if context.uses("polynomial") else []
    factors, singlets = _find_factors(context, sums)
    candidates = _combine(factors, sums, context.loops) + singlets.find_sums(context.loops)
    formulas = simplest_formulas(context, candidates)
    if context.loops == 2 and context.uses("factorized"):
        formulas = add_quadratures(context, sums + find_products(factors), formulas)
    return make_result(factors, formulas, _find_stable_sets(context))


def _find_factors(context: Context, sums: list[Candidate]) -> tuple[Factors, Singlets]:
    """Start from the variables. Basis-independent factors come before those in components."""
    factors = Factors(context, sums)
    singlets = Singlets(factors)
    if context.uses("factorized", "singlets"):
        singlets.find_factors(find_determinants(factors))
    if context.uses("factorized"):
        find_component_factors(factors)
    return factors, singlets


def _combine(factors: Factors, sums: list[Candidate], loops: int) -> list[Candidate]:
    """Return the products of factors, and the sums with their logarithms, through all loops."""
    context = factors.context
    found = list(sums) if loops == 1 else []
    if context.uses("monomial", "factorized", "singlets"):
        found += find_products(factors, loops)
    if context.uses("polynomial") and (loops > 1 or context.uses("factorized")):
        logs = factors.cofactors() if context.uses("monomial", "factorized") else {}
        found += extend_sums(context, sums if loops > 1 else [], logs, loops)
    if context.uses("factorized"):
        simplest = [choice.candidate for choice in select_independent(context, sums, (), False)]
        found += find_fractions(factors, simplest, loops)
    return found


def _find_stable_sets(context: Context) -> list[list[ir.Expr]]:
    """Stable sets generalise factors, so the same method switches them on."""
    most = context.settings.stable_relations * context.uses("factorized")
    sets, notes = find_stable_sets(context.flow, context.allowed, most)
    context.notes += notes
    return sets


def fingerprint(flow: Flow, config: Config) -> str:
    """Return a digest of the equations and the settings, whatever files they are written in."""
    loops = config.settings.loops
    betas = [
        beta and [sorted((m, str(c)) for m, c in part.items()) for part in beta]
        for order in range(1, loops + 1)
        for beta in expanded_betas(flow, order)
    ]
    settings = config.settings.search.model_dump(exclude_defaults=True)
    described = [[variable.name for variable in flow.variables], betas, loops, settings]
    return hashlib.sha256(json.dumps(described, sort_keys=True).encode()).hexdigest()
