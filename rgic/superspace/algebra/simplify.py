"""Simplify a sum: decide by components what vanishes, and write the rest with few simple terms."""

from collections.abc import Callable, Iterable
from contextlib import suppress
from fractions import Fraction
from math import isqrt
from typing import Any

from flint import nmod_mat

from rgic.errors import LimitError
from rgic.superspace.algebra import budget
from rgic.superspace.algebra.components import PRIME, Points
from rgic.superspace.algebra.objects import EPS, INVARIANTS, SIGMA
from rgic.superspace.algebra.operators import expand
from rgic.superspace.algebra.rules import Number, grow, relatives
from rgic.superspace.algebra.terms import Monomial, Sum, add, collect, scaled

MAX_REDUCED = 400
"""The most terms with the same fields among which linear relations are sought."""
_FEW = 12

Step = Callable[[str, Sum], None]


def simplify(terms: Sum, work: int = budget.WORK, step: Step = lambda title, terms: None) -> Sum:
    """Return an equal sum, which is empty exactly if the given one vanishes.

    `work` is a separate allowance for shortening a sum that does not vanish.
    """
    step("in canonical form", terms)
    simplifier = _Simplifier()
    forms = [simplifier.drop_zeros(terms)]
    heads = {head for _, factors in forms[0] for head, _ in factors}
    if {h.field for h in heads if h.live} & {h.field for h in heads if h.lowest}:
        # A superfield is not independent of its own components.
        forms.append(simplifier.drop_zeros(expand(forms[0])))
    terms = min(forms, key=len)
    step("without what vanishes in components", terms)
    tidied = _by_content(terms)
    with budget.allowance(work):  # the result is right however far this gets
        for k, part in enumerate(tidied):
            with suppress(LimitError):
                tidied[k] = simplifier.tidy(part)
    return {monomial: c for part in tidied for monomial, c in part.items()}


def complexity(monomial: Monomial) -> tuple[Any, ...]:
    """Order terms that have the same fields, the simplest first."""
    heads = [head for head, _ in monomial[1]]
    indices = [str(index) for _, held in monomial[1] for index in held]
    return heads.count(SIGMA), heads.count(EPS), -len(heads), indices


def _by_content(terms: Sum) -> list[Sum]:
    """Split into parts with the same constants and fields. No relation mixes these."""
    parts: dict[Any, Sum] = {}
    for (constants, factors), coefficient in terms.items():
        content = (constants, *(head for head, _ in factors if head not in INVARIANTS))
        parts.setdefault(content, {})[constants, factors] = coefficient
    return list(parts.values())


def _grown(terms: Sum, every_eps: bool) -> Sum:
    """Apply the rules for three sigmas and for two eps's until none applies."""
    done: list[Sum] = []
    while terms:
        sums = {monomial: grow(monomial[1], every_eps) for monomial in terms}
        done.append({monomial: c for monomial, c in terms.items() if sums[monomial] is None})
        terms = collect(
            (c * scale, monomial[0], factors)
            for monomial, c in terms.items()
            for scale, factors in sums[monomial] or ()
        )
    return add(*done)


class _Simplifier:
    def __init__(self) -> None:
        self.exact = Points()
        self.modular: dict[int, Points] = {}

    def vanishes(self, part: Sum) -> bool:
        """A nonzero value is certain. A zero one is a coincidence with probability below 2^-128."""
        if not any(indices for _, factors in part for _, indices in factors):
            return not part
        return self.total(part) == 0

    def total(self, part: Sum) -> Number:
        return sum(c * self.exact.value(factors)[0] for (_, factors), c in part.items())

    def drop_zeros(self, terms: Sum) -> Sum:
        kept = [part for part in _by_content(terms) if not self.vanishes(part)]
        return {monomial: c for part in kept for monomial, c in part.items()}

    def tidy(self, part: Sum) -> Sum:
        """Return the shortest form found of a part that does not vanish."""
        forms = [_grown(part, every_eps=False)]
        if len(forms[0]) > 1 and any(complexity(monomial)[1] > 1 for monomial in forms[0]):
            forms.append(_grown(forms[0], every_eps=True))
        found = [shorter for form in forms for shorter in self.rewritings(form)]
        found.sort(key=lambda form: (len(form), sorted(map(complexity, form), reverse=True)))
        return next(f for f in found if self.vanishes(add(f, scaled(-1, part))))

    def rewritings(self, part: Sum) -> list[Sum]:
        """Return a part, and candidates for the same part over a basis of the simplest terms."""
        found = [part]
        if 1 < len(part) <= MAX_REDUCED:
            found.append(self.over_basis(part, part))
        if len(found[-1]) <= _FEW and (len(part) > 1 or complexity(next(iter(part)))[0] > 1):
            listed = ((1, key[0], other) for key in found[-1] for other in relatives(key[1]))
            near = {monomial: c for other in listed for monomial, c in collect([other]).items()}
            if near and len(near) + len(part) <= MAX_REDUCED:
                found.append(self.over_basis(part, near | part))
                found += self.multiples(part, near)
        return found

    def over_basis(self, part: Sum, monomials: Iterable[Monomial]) -> Sum:
        """Solve for the part modulo a prime, in terms of a greedy basis among the monomials."""
        ordered = sorted(monomials, key=complexity)
        count = _enough_points(len(ordered))
        columns = [self.values(monomial, count) for monomial in ordered]
        budget.spend(len(ordered) * count // 50)
        echelon, rank = nmod_mat(columns, PRIME).transpose().rref()
        weights = [(k, part[monomial]) for k, monomial in enumerate(ordered) if monomial in part]
        solved: Sum = {}
        for row in echelon.tolist()[:rank]:
            pivot = next(k for k, entry in enumerate(row) if entry)
            solved[ordered[pivot]] = sum(c * _rational(int(row[k])) for k, c in weights if row[k])
        return add(solved)

    def multiples(self, part: Sum, monomials: Iterable[Monomial]) -> list[Sum]:
        """Return single terms that are, by all appearances, equal to the part."""
        whole, scale = self.total(part), next(iter(part.values()))
        found: list[Sum] = []
        for monomial in monomials:
            if value := self.exact.value(monomial[1])[0]:
                ratio = Fraction(whole, scale * value)
                if max(abs(ratio.numerator), ratio.denominator) < PRIME:
                    found.append({monomial: scale * ratio})
        return found

    def values(self, monomial: Monomial, count: int) -> list[int]:
        points = self.modular.setdefault(count, Points(count))
        return (points.value(monomial[1]) % PRIME).tolist()


def _enough_points(unknowns: int) -> int:
    """Round up, so that parts share points and values."""
    return (unknowns // 32 + 1) * 32


def _rational(residue: int) -> Number:
    """Return the smallest fraction with this residue."""
    (r, s), (next_r, next_s) = (PRIME, 0), (residue, 1)
    while next_r > isqrt(PRIME // 2):
        quotient = r // next_r
        (r, s), (next_r, next_s) = (next_r, next_s), (r - quotient * next_r, s - quotient * next_s)
    return Fraction(next_r, next_s)
