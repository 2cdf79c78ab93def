"""Grow each relation, depth first, into the smallest stable sets that hold it.

A monomial that is left in a derivative must vanish in any larger stable set: one of its
variables is zero, or ties merge it with another monomial, or a ratio takes a value at which
its coefficient vanishes. These are the branches.
"""

from collections.abc import Hashable, Iterable, Iterator
from typing import NamedTuple

from rgic.solver.stable_sets.packed import Packed, Terms
from rgic.solver.stable_sets.subspace import ZERO, Move, Subspace
from rgic.solver.stable_sets.values import Intricate, Values

Relation = tuple[int, int]  # two variables that are tied, or a variable and ZERO
_COMPARED = 2  # monomials among which the one with the fewest branches is chosen


class _OutOfWork(Exception):
    pass


class _Obstacle(NamedTuple):
    """A monomial that is left, and the values of an unknown that would remove it."""

    terms: Terms
    monomial: int
    unknown: int = 0
    values: tuple[int, ...] = ()


class Branching:
    """One search, in sets of up to `most` of the given relations. It fills `found`."""

    def __init__(self, packed: Packed, relations: Iterable[Relation], most: int) -> None:
        self.found: dict[Hashable, Subspace] = {}
        self._packed, self._most, self._values = packed, most, Values(packed)
        self.families = self._values.families
        self._starts = sorted(relations, key=self._effort)
        # For each variable, a bit for each one that it may be tied to; its own, if it may vanish.
        self._live = [0] * len(packed.partner)
        for relation in self._starts:
            self._switch(relation, True)
        self._outcomes: dict[Hashable, bool] = {}
        self._limit, self._exhaustive = 0, True

    def run(self, work: int) -> bool:
        """Search with that much work at most, and return whether nothing was left out.

        Each round gives the unfinished relations more. One that lies in no stable set is
        struck out, which narrows the branches of all the others.
        """
        packed, empty = self._packed, Subspace(self._packed, {})
        end, share, waiting = packed.work + work, work // 200, self._starts
        while waiting and packed.work < end:
            unfinished = []
            for relation in waiting:
                self._limit = min(end, packed.work + share)
                try:
                    if not self._branch(empty, self._moves(empty, [relation])):
                        self._switch(relation, False)
                except _OutOfWork:
                    unfinished.append(relation)
            waiting, share = unfinished, 3 * share
        return self._exhaustive and not waiting

    def _effort(self, relation: Relation) -> tuple[int, Relation]:
        return sum(self._packed.sizes[v] for v in relation if v != ZERO), relation

    def _switch(self, relation: Relation, on: bool) -> None:
        partner, u = self._packed.partner, relation[0]
        v = u if relation[1] == ZERO else relation[1]
        for a, b in ((u, v), (v, u), (partner[u], partner[v]), (partner[v], partner[u])):
            self._live[a] = self._live[a] & ~(1 << b) | on << b

    def _branch(self, space: Subspace, moves: Iterable[Move]) -> bool:
        found = False
        for move in moves:
            if self._packed.work > self._limit:
                raise _OutOfWork
            found |= self._grow(space.moved(move))
        return found

    def _grow(self, space: Subspace) -> bool:
        """Record the smallest stable sets that hold these relations; is there any?"""
        if (key := space.key()) not in self._outcomes:
            self._outcomes[key] = self._explore(space)
        return self._outcomes[key]

    def _explore(self, space: Subspace) -> bool:
        left = self._most - space.size + self._spare(space)
        if not left or not space.residuals:
            return self._record(space)
        obstacles = self._obstacles(space)
        support = self._packed.support
        firm = {support(o.monomial).pairs for o in obstacles if not o.values}
        masks = sorted(firm, key=int.bit_count)
        if not _can_hit(masks, 0, 2 * left):
            return False
        if obstacles:
            found, relations = self._narrowest(space, obstacles, left)
        else:  # each coefficient holds several unknowns, and any of them may fail to vanish
            monomials = [(terms, monomial) for terms in space.residuals for monomial in terms]
            found = self._record(space)
            relations = {r for m in monomials for r in self._remedies(space, *m, left)}
        pair = self._packed.pair
        hopeful = [
            (u, v)
            for u, v in sorted(relations)
            if _can_hit(masks, pair[u] | pair[u if v == ZERO else v], 2 * left - 2)
        ]
        self._packed.work += len(relations) * (2 + len(masks) // 8)
        return self._branch(space, self._moves(space, hopeful)) or found

    def _spare(self, space: Subspace) -> int:
        """Count the relations x = conj(x) that a tie to another real root could make redundant."""
        partner = self._packed.partner
        made = [root for v, (root, _, _) in space.images.items() if partner[v] == root]
        real = [v for v in range(len(partner)) if partner[v] == v] if made else []
        return sum(any(self._live[u] >> v & 1 for v in real + made if v != u) for u in made)

    def _record(self, space: Subspace) -> bool:
        try:
            solutions = list(self._values.solutions(space))
        except Intricate:
            self._exhaustive = False
            return True
        self.found.update((frozenset(s.images.items()), s) for s in solutions)
        return bool(solutions)

    def _obstacles(self, space: Subspace) -> list[_Obstacle]:
        """Return the monomials whose coefficient holds at most one unknown."""
        obstacles = []
        for terms in space.residuals:
            self._packed.work += 4 * len(terms)
            for monomial, coefficient in terms.items():
                if len(coefficient) == 1:
                    obstacles.append(_Obstacle(terms, monomial))
                elif roots := self._values.roots(coefficient):
                    obstacles.append(_Obstacle(terms, monomial, roots[0], tuple(roots[1])))
        return obstacles

    def _narrowest(
        self, space: Subspace, obstacles: list[_Obstacle], left: int
    ) -> tuple[bool, set[Relation]]:
        """Choose a monomial with few branches; follow its values, and return its relations."""
        support = self._packed.support
        obstacles.sort(
            key=lambda o: (len(o.values), support(o.monomial).pairs.bit_count(), len(o.terms))
        )
        options = []
        for obstacle in obstacles[:_COMPARED]:
            relations = self._remedies(space, obstacle.terms, obstacle.monomial, left)
            options.append((len(relations) + len(obstacle.values), obstacle, relations))
            if options[-1][0] <= 1:
                break
        _, chosen, relations = min(options, key=lambda option: option[0])
        outcomes = [self._grow(space.assigned(chosen.unknown, value)) for value in chosen.values]
        return any(outcomes), relations

    def _remedies(self, space: Subspace, terms: Terms, monomial: int, left: int) -> set[Relation]:
        """Return relations, of which one holds wherever this monomial vanishes or merges."""
        live, support = self._live, self._packed.support
        powers, degree, mask, _ = support(monomial)
        tied = {image.root for image in space.images.values()}
        found = {(u, ZERO) for u in powers if live[u] >> u & 1 and u not in tied}
        reach = mask
        for u in powers:
            reach |= live[u]
        self._packed.work += 10 + len(terms)
        for other in map(support, terms):
            if other.mask & ~reach or other.degree != degree:
                continue
            theirs = other.powers
            lost = [u for u, n in powers.items() if n > theirs.get(u, 0)]
            gained = sum([1 << v for v, n in theirs.items() if n > powers.get(v, 0)])
            self._packed.work += 6
            if lost and len(lost) <= 2 * left and all(live[u] & gained for u in lost):
                u = lost[0]
                found.update([(u, v) for v in theirs if (live[u] & gained) >> v & 1])
        return found

    def _moves(self, space: Subspace, relations: Iterable[Relation]) -> Iterator[Move]:
        partner = self._packed.partner
        moves = (
            move
            for u, v in relations
            for move in ([Move(min(u, partner[u]), ZERO)] if v == ZERO else space.ties(u, v))
        )
        return (m for m in dict.fromkeys(moves) if space.size + space.cost(m) <= self._most)


def _can_hit(masks: list[int], free: int, count: int) -> bool:
    """May `count` more bits, with the free ones, meet every mask? Disjoint masks need one each."""
    for mask in masks:
        if not mask & free:
            free, count = free | mask, count - 1
            if count < 0:
                return False
    return True
