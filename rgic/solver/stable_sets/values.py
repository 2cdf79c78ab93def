"""Small rational values of the unknown ratios at which coefficients vanish."""

from collections.abc import Iterator
from fractions import Fraction
from typing import Any

from flint import nmod_mpoly_ctx, nmod_poly

from rgic.solver.stable_sets.packed import PRIME, Coefficient, Packed, rational, residue
from rgic.solver.stable_sets.subspace import Subspace

SMALL = 100  # the largest numerator or denominator of a ratio
_TRIALS = [residue(s * Fraction(c)) for c in ("1", "2", "1/2", "3", "1/3") for s in (1, -1)]
_DEGREE = 300  # of a polynomial that is worth factoring
_ANY = 0  # among the values of a ratio, which are never zero: it may be anything

Roots = tuple[int, list[int]]  # an unknown, and values of it


class Intricate(Exception):
    """The equations are of too high a degree to solve."""


class Values:
    """Solves equations in the unknown ratios, and remembers the roots of single ones."""

    def __init__(self, packed: Packed) -> None:
        self._packed = packed
        self._known: dict[frozenset[tuple[int, int]], Roots | None] = {}
        self.families: list[Subspace] = []  # solutions that stand for others too

    def roots(self, coefficient: Coefficient) -> Roots | None:
        """Return the values of one unknown at which this vanishes; None if it holds several."""
        key = frozenset(coefficient.items())
        if key not in self._known:
            self._known[key] = self._roots(coefficient)
        return self._known[key]

    def solutions(self, space: Subspace) -> Iterator[Subspace]:
        """Yield the stable subspaces among those of this form; of a whole family, the simplest."""
        equations = [c for terms in space.residuals for c in terms.values()]
        if any(len(equation) == 1 for equation in equations):
            return
        if not (unknowns := space.open_unknowns()):
            yield space
            return
        unknown, values = next(filter(None, map(self.roots, equations)), None) or (
            min(unknowns),
            sorted(self._projected(self._polynomials(space, equations), min(unknowns))),
        )
        for value in values:
            for trial in _TRIALS if value == _ANY else [value]:
                if found := list(self.solutions(space.assigned(unknown, trial))):
                    self.families += found * (value == _ANY)
                    yield from found
                    break

    def _roots(self, coefficient: Coefficient) -> Roots | None:
        packed, first, varying = self._packed, next(iter(coefficient)), 0
        packed.work += 20
        for monomial in coefficient:
            varying |= monomial ^ first
        unknown = (varying.bit_length() - 1) // packed.width
        if varying & ~packed.field(unknown):
            return None
        lowest = min(coefficient)
        powers = {m - lowest >> unknown * packed.width: c for m, c in coefficient.items()}
        if max(powers) > _DEGREE:  # across so wide a gap, only powers of 1 and -1 can cancel
            sums = {x: sum(c * pow(x, n, PRIME) for n, c in powers.items()) for x in _TRIALS[:2]}
            return unknown, [x for x, total in sums.items() if total % PRIME == 0]
        packed.work += 100 * (max(powers) - 1)
        roots = nmod_poly([powers.get(n, 0) for n in range(max(powers) + 1)], PRIME).roots()
        return unknown, sorted(int(x) for x, _ in roots if rational(int(x), SMALL))

    def _polynomials(self, space: Subspace, equations: list[Coefficient]) -> list[Any]:
        ring, powers = nmod_mpoly_ctx.get(("c", space.unknowns), modulus=PRIME), self._packed.powers
        return [
            ring.from_dict(
                {tuple(powers(m).get(k, 0) for k in range(space.unknowns)): c for m, c in terms}
            )
            for terms in dict.fromkeys(frozenset(equation.items()) for equation in equations)
        ]

    def _projected(self, equations: list[Any], kept: int) -> set[int]:
        """Return all values that one unknown can take, and maybe more, by resultants."""
        equations = [f / f.term_content() for f in equations if not f.is_zero()]
        if not equations:
            return {_ANY}
        first, *rest = sorted(equations, key=lambda f: (f.total_degree(), len(f)))
        self._packed.work += 50 * len(equations) + 100 * len(first) * int(first.total_degree())
        if first.total_degree() > _DEGREE:
            raise Intricate
        values: set[int] = set()
        for factor, _ in first.factor()[1]:
            others = [(n, k) for k, n in enumerate(factor.degrees()) if n > 0 and k != kept]
            if others:
                values |= self._projected([_without(min(others)[1], factor, f) for f in rest], kept)
            elif factor.total_degree() == 1:
                slope, constant = map(int, factor.coeffs())
                value = -constant * pow(slope, -1, PRIME) % PRIME
                values |= {value} if rational(value, SMALL) else set()
        return values


def _without(unknown: int, pivot: Any, f: Any) -> Any:
    """Return a consequence of two equations that is free of one unknown."""
    if f.degrees()[unknown] <= 0:
        return f
    if pivot.total_degree() * f.total_degree() > _DEGREE:
        raise Intricate
    return pivot.resultant(f, unknown)
