"""Tell the stable sets that are worth listing from unions of smaller ones and from factors."""

import itertools
from collections.abc import Hashable, Iterable, Iterator

from flint import nmod_mat

from rgic.solver.stable_sets.packed import PRIME
from rgic.solver.stable_sets.subspace import ZERO, Image, Move, Subspace, derivative, substituted


def irreducible(found: Iterable[Subspace], families: list[Subspace] | None) -> Iterator[Subspace]:
    """Yield, smallest first, the sets that are not unions, single factors or invariant ratios.

    A complete search has met every stable part of a set, but for other members of its
    `families`. They are None if it was not complete.
    """
    kept: list[tuple[set[int], Subspace]] = []
    parts: dict[Hashable, Subspace] = {}
    forms = [(_variables(family), family) for family in families or ()]
    for space in sorted(found, key=lambda s: (s.size, len(s.images), _reading_order(s))):
        held = _variables(space)
        smaller = [s for its, s in kept if its <= held and _implies(space, s)]
        if _spans(smaller, space):
            continue
        alike = [s for its, s in forms if its <= held and _implies(space, s, ratios=False)]
        if families is None or any(len(s.images) < len(space.images) for s in alike):
            smaller += [part for part in _parts(space, parts) if not part.residuals]
            if _spans(smaller, space):
                continue
        kept.append((held, space))
        free = (families is None or alike) and _has_free_ratios(space)
        if not free and not _is_factor(space):
            yield space


def _reading_order(space: Subspace) -> list[tuple[int, int, int]]:
    return sorted((v if r == ZERO else r, v, scale) for v, (r, scale, _) in space.relations())


def _variables(space: Subspace) -> set[int]:
    return {*space.images, *(image.root for image in space.images.values())} - {ZERO}


def _implies(space: Subspace, other: Subspace, ratios: bool = True) -> bool:
    """Do the other's relations hold on the space: as they are, or with any ratios?"""
    for variable, (root, scale, _) in other.images.items():
        a, b = space.images.get(variable, Image(variable)), space.images.get(root, Image(root))
        if a.root != b.root or (ratios and a.root != ZERO and a.scale != scale * b.scale % PRIME):
            return False
    return True


def _spans(smaller: list[Subspace], space: Subspace) -> bool:
    """Do these sets, which the subspace implies, together imply it?"""
    columns = sorted(_variables(space))
    rows = [
        [(v == variable) - scale * (v == root) for v in columns]
        for other in smaller
        for variable, (root, scale, _) in other.images.items()
    ]
    return len(rows) >= len(space.images) and nmod_mat(rows, PRIME).rank() == len(space.images)


def _parts(space: Subspace, known: dict[Hashable, Subspace]) -> list[Subspace]:
    """Return the subspaces that keep only some of the zeros and ties."""
    image = {v: space.images.get(v, Image(v)) for v in sorted(_variables(space))}
    level, parts = [Subspace(space.packed, {})], dict[Hashable, Subspace]()
    while level:
        part = level.pop()
        roots = [v for v in image if v not in part.images]
        moves = [Move(v, ZERO) for v in roots if image[v].root == ZERO]
        for u, v in itertools.combinations(roots, 2):
            if image[u].root == image[v].root != ZERO:
                for a, b, _ in part.ties(u, v)[:1]:
                    moves.append(
                        Move(a, b, image[a].scale * pow(image[b].scale, -1, PRIME) % PRIME)
                    )
        for move in moves:
            if (step := (part.key(), move)) not in known:
                known[step] = part.moved(move)
            larger = known[step]
            if len(larger.images) < len(space.images) and larger.key() not in parts:
                parts[larger.key()] = larger
                level.append(larger)
    return list(parts.values())


def _is_factor(space: Subspace) -> bool:
    """Is it one relation that is stable without its conjugate?"""
    (variable, image), packed = next(space.relations()), space.packed
    return space.size == 1 and not substituted(
        packed, derivative(packed, variable, image), {variable: image}
    )


def _has_free_ratios(space: Subspace) -> bool:
    """Does it stay stable whatever each ratio is? Then it says only that they are invariant."""
    family = Subspace(space.packed, {})
    for variable, (root, scale, _) in space.relations():
        is_reality = space.packed.partner[variable] == root
        family = family.moved(Move(variable, root, scale if is_reality else None))
    return bool(family.unknowns and not family.residuals)
