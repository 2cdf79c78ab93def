"""From factors modulo a prime to exact, irreducible ones."""

from collections.abc import Iterator
from functools import cache, partial

from rgic.flow.polynomials import Monomial, degree, times
from rgic.flow.ratios import Ratios
from rgic.solver.atoms import Exact
from rgic.solver.context import Context
from rgic.solver.darboux import MAX_COLUMNS, FactorSearch
from rgic.solver.factors import Residues
from rgic.solver.field import Field
from rgic.solver.reconstruct import primitive

_PAIRS = 10_000  # of terms, in one step of multiplying factors that are alike


def keep_factors(search: FactorSearch, solutions: list[list[Residues]], lone: bool) -> None:
    """Lift the solutions that are new, simplest first, and add their irreducible factors.

    With `lone`, one that is alone with its cofactor is kept even if it adds no invariant.
    """
    factors, context = search.factors, search.factors.context
    members = [(f, lone and len(basis) == 1) for basis in solutions for f in basis]
    members.sort(key=lambda member: sorted(map(context.atoms.sort_key, member[0]))[::-1])
    lift_alike = cache(partial(_lift_alike, search))
    for terms, alone in members:
        known = len(terms) == 1 and set(factors.atoms).issuperset(dict(next(iter(terms))))
        if known or not factors.is_new(terms, alone):
            continue
        if not (exact := _lift_small(context, terms) or lift_alike(tuple(terms))):
            context.fall_short(search.method)  # it is probably irrational, but that is no proof
            continue
        met = [terms]
        for piece in _irreducible(context, exact):
            met.append({m: context.field.value(c) for m, c in piece.items()})
            if factors.is_new(met[-1], alone):
                whole = len(piece) == 1
                factors.add([next(iter(piece))[0][0] if whole else context.atoms.polynomial(piece)])
        own, *others = (max(map(degree, polynomial)) for polynomial in met)
        if own < min(others, default=0):  # it is irrational, and its conjugates are in the pieces
            factors.pass_over(met)


def _lift_small(context: Context, terms: Residues) -> Exact | None:
    """Reconstruct a factor whose coefficients are small numbers, from the first prime alone."""
    if context.symbols:
        return None
    lifted = context.lift(lambda field: terms if field == context.field else None, 0)
    return lifted[0] if lifted else None


def _lift_alike(search: FactorSearch, support: tuple[Monomial, ...]) -> Exact | None:
    """Reconstruct the product of all factors that have exactly these monomials.

    Other primes cannot tell such factors apart, but their product is the same for each.
    It is rational also where they are conjugate irrational ones.
    """
    rows = None if search.method == "singlets" else MAX_COLUMNS

    def together(field: Field) -> Residues | None:
        solutions, _ = search.solve(field, list(support), frozenset(), rows)
        total: Residues = {(): 1}
        for f in (f for basis in solutions for f in basis if len(f) == len(support)):
            if len(total) * len(f) > max(_PAIRS, len(f)):
                return None
            total = _product(total, f, field.prime)
        return None if total == {(): 1} else total

    lifted = search.factors.context.lift(together, 2 * len(support))
    return lifted[0] if lifted else None


def _irreducible(context: Context, exact: Exact) -> Iterator[Exact]:
    first = context.flow.unit + 1  # the atoms are numbered after the symbols here
    flat = {
        (*m, *((first + a, n) for a, n in monomial)): c
        for monomial, coefficient in exact.items()
        for m, c in coefficient.items()
    }
    ring = Ratios([g for monomial in flat for g, _ in monomial], context.flow.unit)
    for factor, _ in ring.of(flat).numerator.factor()[1]:
        piece: Exact = {}
        for monomial, c in ring.polynomial(factor).items():
            own = tuple((g - first, n) for g, n in monomial if g >= first)
            piece.setdefault(own, {})[monomial[: len(monomial) - len(own)]] = c
        if list(piece) != [()]:
            yield primitive(piece)


def _product(a: Residues, b: Residues, p: int) -> Residues:
    total: Residues = {}
    for m, x in a.items():
        for n, y in b.items():
            both = times(m, n)
            total[both] = (total.get(both, 0) + x * y) % p
    return {monomial: c for monomial, c in sorted(total.items()) if c}
