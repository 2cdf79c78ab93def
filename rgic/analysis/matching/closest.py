"""The renaming of parameters under which two flows agree best. This is a heuristic.

Terms are gathered into blocks, by loop order and by the parameters that they hold, so that a term
of a matrix beta counts once. Names are paired first, from the blocks' coefficients, which no
transposition changes. Then a few terms of each block choose the transpositions and conjugations.
"""

import random
from collections import Counter, defaultdict
from collections.abc import Sequence
from fractions import Fraction
from functools import partial
from typing import Any

from rgic.analysis.matching.beam import NONE, Factor, best_assignment
from rgic.flow.polynomials import Monomial
from rgic.symmetry.system import Parameter, System, Transform, mapped, transforms

_SAMPLE = 12
CANDIDATES = 40

Block = tuple[int, int, tuple[tuple[int, int], ...]]
"""A loop order, the parameter whose beta it is, and the degree in each parameter."""
_Term = tuple[int, Monomial, Fraction]


class Outline:
    """The terms of a system, by block."""

    def __init__(self, system: System, parameters: list[Parameter], loops: int) -> None:
        self.system, self.parameters = system, parameters
        self.owner = {g: k for k, p in enumerate(parameters) for g in p.generators}
        self.terms: dict[Block, list[_Term]] = defaultdict(list)
        self._degrees: dict[tuple[tuple[int, int], ...], tuple[tuple[int, int], ...]] = {}
        for variable, order, beta in system.independent_betas():
            for monomial, c in beta.items() if order <= loops else ():
                self.terms[self.block(variable, order, monomial)].append((variable, monomial, c))
        self.coefficients = {
            block: hash(tuple(sorted([(c.numerator, c.denominator) for _, _, c in terms])))
            for block, terms in self.terms.items()
        }

    def block(self, variable: int, order: int, monomial: Monomial) -> Block:
        owner = self.owner
        powers = tuple([(owner[g], exponent) for g, exponent in monomial])
        if powers not in self._degrees:
            total: Counter[int] = Counter()
            for parameter, exponent in powers:
                total[parameter] += exponent
            self._degrees[powers] = tuple(sorted(total.items()))
        return order, owner[variable], self._degrees[powers]

    def features(self) -> list[Counter[Any]]:
        """Describe each parameter's beta without any name."""
        found: list[Counter[Any]] = [Counter() for _ in self.parameters]
        for (order, owner, degrees), coefficients in self.coefficients.items():
            form = (order, *sorted((k == owner, degree) for k, degree in degrees))
            found[owner].update([form, (form, coefficients)])
        return found


def closest_match(a: System, b: System) -> list[Transform]:
    """Return a transform for each parameter of `a` that has a counterpart in `b`."""
    ours, theirs = a.parameters(), b.parameters()
    loops = min(a.loops, b.loops)
    one = Outline(a, _comparable(a, ours, theirs), loops)
    two = Outline(b, _comparable(b, theirs, ours), loops)
    partners = _pair_names(one, two)
    ways = [
        transforms(old, two.parameters[k]) if k != NONE else []
        for old, k in zip(one.parameters, partners, strict=True)
    ]
    rng, factors = random.Random(0), []
    for block, terms in one.terms.items():
        held = _held(block)
        if all(ways[k] for k in held) and any(len(ways[k]) > 1 for k in held):
            sample = rng.sample(terms, min(len(terms), _SAMPLE))
            factors.append(
                Factor(held, partial(_agreement, b, block[0], sample, [ways[k] for k in held]))
            )
    plain = [{k: -1e-4 * (k > 0) for k in range(len(each) or 1)} for each in ways]
    chosen = best_assignment(plain, factors, distinct=False)
    return [each[k] for each, k in zip(ways, chosen, strict=True) if each]


def _comparable(system: System, ours: list[Parameter], theirs: list[Parameter]) -> list[Parameter]:
    """Split the matrices that the other model lacks, if it has scalars to spare."""
    spare = sum(not p.shape for p in theirs) - sum(not p.shape for p in ours)
    kinds = {p.kind for p in theirs}
    split = spare > 0 and [p for p in ours if p.shape and p.kind not in kinds]
    return [part for p in ours for part in (system.split(p) if split and p in split else [p])]


def _held(block: Block) -> tuple[int, ...]:
    return tuple(sorted({block[1], *(parameter for parameter, _ in block[2])}))


def _pair_names(one: Outline, two: Outline) -> list[int]:
    likeness = _likeness(one, two)
    best: dict[int, float] = defaultdict(float)
    for row in likeness:
        best.update({k: value for k, value in row.items() if value > best[k]})
    choices = []
    for row in likeness:
        # Taking what suits another parameter better has a price.
        scores = {k: value - (best[k] - value) / 2 for k, value in row.items()}
        kept = sorted(scores, key=lambda k: -scores[k])[:CANDIDATES]
        choices.append({k: scores[k] for k in kept} | {NONE: -0.1})

    def score(block: Block, held: tuple[int, ...], values: tuple[int, ...]) -> float:
        image = dict(zip(held, values, strict=True))
        degrees = tuple(sorted([(image[k], degree) for k, degree in block[2]]))
        found = two.coefficients.get((block[0], image[block[1]], degrees))
        return 0 if found is None else 1 if found == one.coefficients[block] else 0.5

    factors = [Factor(_held(block), partial(score, block, _held(block))) for block in one.terms]
    partners = best_assignment(choices, factors, distinct=True)
    free = set(range(len(two.parameters))) - set(partners)
    for k, row in enumerate(likeness):
        if partners[k] == NONE and free & row.keys():
            partners[k] = max(sorted(free & row.keys()), key=row.__getitem__)
            free.remove(partners[k])
    return partners


def _likeness(one: Outline, two: Outline) -> list[dict[int, float]]:
    """For each pair of one kind, count the blocks that look alike. Equal names break ties."""
    by_kind = defaultdict(list)
    for k, (parameter, features) in enumerate(zip(two.parameters, two.features(), strict=True)):
        by_kind[parameter.kind].append((k, parameter.name, features))
    rows = []
    for ours, (parameter, features) in enumerate(zip(one.parameters, one.features(), strict=True)):
        alike = by_kind[parameter.kind]
        if len(alike) > 10 * CANDIDATES:  # keep this linear: the same name, or a place nearby
            start = max(0, ours * len(alike) // len(one.parameters) - CANDIDATES)
            named = [item for item in alike if item[1] == parameter.name]
            alike = named + alike[start : start + 2 * CANDIDATES]
        rows.append(
            {
                k: (features & other).total() / 2 + 0.01 * (name == parameter.name)
                for k, name, other in alike
            }
        )
    return rows


def _agreement(
    other: System,
    order: int,
    sample: Sequence[_Term],
    ways: Sequence[list[Transform]],
    values: tuple[int, ...],
) -> float:
    images: dict[int, tuple[int, int]] = {}
    for each, k in zip(ways, values, strict=True):
        images.update(each[k].images)
    total = 0.0
    for variable, monomial, c in sample:
        (flip, owner), (sign, image) = images[variable], mapped(monomial, images)
        if found := other.betas.get((owner, order), {}).get(image):
            total += 1 if found == (c if flip == sign else -c) else 0.5
    return total / len(sample)
