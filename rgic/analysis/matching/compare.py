"""Are two flows the same up to renaming, and if not, where do they differ?"""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, NamedTuple

from rgic.analysis.matching.closest import CANDIDATES, closest_match
from rgic.flow.polynomials import Monomial
from rgic.symmetry.graph import candidate_isomorphism
from rgic.symmetry.system import Images, Parameter, System, Transform, mapped, transforms

_ZERO = Fraction(0)


class Difference(NamedTuple):
    """A term of one beta, in the generators of `a`; those that only `b` has follow them."""

    variable: int
    order: int
    monomial: Monomial
    in_a: Fraction
    in_b: Fraction


@dataclass(frozen=True)
class Comparison:
    """Two systems under one renaming. Of two conjugate betas, only one is listed."""

    a: System
    b: System
    renaming: list[Transform]
    images: Images
    only_in: tuple[list[str], list[str]]  # parameters without a counterpart
    given_only_in: tuple[list[tuple[str, int]], list[tuple[str, int]]]  # parameter, loop order
    differences: list[Difference]

    @property
    def same(self) -> bool:
        return not (self.differences or any(self.only_in) or any(self.given_only_in))


def compare(a: System, b: System) -> Comparison:
    """Return a renaming under which the systems are equal, or else the closest that was found.

    The search among whole parameters is a heuristic, so the graphs of the components have the
    last word on whether there is none. Either way every term is compared, exactly.
    """
    closest = under(a, b, closest_match(a, b))
    if not closest.same and (images := candidate_isomorphism(a, b)):
        exact = under(a, b, _by_parameters(a, b, images))
        if exact.same:
            return exact
    # Among many parameters that look alike the search loses its way, but the terms' shapes may not.
    crowded = not closest.same and len(closest.renaming) > CANDIDATES
    if crowded and (images := candidate_isomorphism(a, b, exact=False)):
        other = under(a, b, _by_parameters(a, b, images))
        return min(closest, other, key=lambda found: len(found.differences))
    return closest


def under(a: System, b: System, renaming: list[Transform]) -> Comparison:
    """Compare two systems term by term, under a renaming."""
    images = {g: image for transform in renaming for g, image in transform.images.items()}
    back = {image: (sign, g) for g, (sign, image) in images.items()}
    only_in = (_unmatched(a, images), _unmatched(b, back))
    back = {g: (1, len(a.names) + g) for g in b.generators} | back
    missing: tuple[dict[Any, None], dict[Any, None]] = ({}, {})
    differences = []
    for variable, (flip, image) in sorted(images.items()):
        for order in range(1, max(a.loops, b.loops) + 1) if variable <= a.partner[variable] else ():
            ours, theirs = a.betas.get((variable, order)), b.betas.get((image, order))
            if ours is not None and theirs is not None:
                moved = {}
                for monomial, c in theirs.items():
                    sign, found = mapped(monomial, back)
                    moved[found] = c if sign == flip else -c
                for monomial in sorted(ours.keys() | moved.keys()) if moved != ours else ():
                    left, right = ours.get(monomial, _ZERO), moved.get(monomial, _ZERO)
                    if left != right:
                        differences.append(Difference(variable, order, monomial, left, right))
            elif ours is not None or theirs is not None:
                system, g = (a, variable) if theirs is None else (b, image)
                missing[ours is None][system.flow.variables[g].entry.parameter, order] = None
    return Comparison(
        a, b, renaming, images, only_in, (list(missing[0]), list(missing[1])), differences
    )


def _unmatched(system: System, matched: Images) -> list[str]:
    names = []
    for parameter in system.parameters():
        parts = system.split(parameter)
        left = [part.name for part in parts if part.generators[0] not in matched]
        names += [parameter.name] if len(left) == len(parts) else left
    return names


def _by_parameters(a: System, b: System, images: Images) -> list[Transform]:
    """Describe a map of components by whole parameters where it can be, else by components."""
    holders = defaultdict(list)
    for parameter in b.parameters():
        for each in (parameter, *b.split(parameter)):
            for g in each.generators:
                holders[g].append(each)

    def describe(old: Parameter) -> Iterable[Transform]:
        for new in holders[images[old.generators[0]][1]]:
            for transform in transforms(old, new) if new.kind == old.kind else ():
                if all(images[g] == image for g, image in transform.images.items()):
                    return [transform]
        return [t for part in a.split(old) for t in describe(part)] if old.shape else []

    return [transform for parameter in a.parameters() for transform in describe(parameter)]
