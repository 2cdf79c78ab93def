"""The canonical form of a product of tensors with dummy indices, slot symmetries and signs."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, TypeVar

from rgic.canonical.bliss import ColouredGraph
from rgic.canonical.permutations import sorting_sign

Index = str | int
"""A free index is a name. A dummy is k in its upper slot and -k in its lower one."""

Signed = tuple[tuple[int, ...], int]


@dataclass(frozen=True, eq=False)
class Tensor:
    """What a factor is, apart from its indices. Factors are sorted by `key`, which must be unique.

    `metrics` has, for each slot, the sign for swapping the heights of a dummy, or 0 if they are
    fixed. Each of `blocks` lists slots that are totally symmetric (1) or antisymmetric (-1). Any
    other symmetry goes in `group`: all signed permutations of the first slots, in no block.
    """

    key: tuple[Any, ...]
    metrics: tuple[int, ...] = ()
    odd: bool = False
    blocks: tuple[Signed, ...] = ()
    group: tuple[Signed, ...] = ()


T = TypeVar("T", bound=Tensor)
Factors = tuple[tuple[T, tuple[Index, ...]], ...]


def canonical_term(factors: Sequence[tuple[T, tuple[Index, ...]]]) -> tuple[int, Factors[T]]:
    """Return a sign and factors whose product equals the given one; the sign 0 if that vanishes.

    Terms that differ by the order of factors, by slot symmetries, or by the names and heights of
    dummies get the same factors. A term vanishes if one of these changes turns it into its
    negative, and it is enough to try the generators of its graph's automorphisms.
    """
    plain = [factor for factor in factors if not factor[1] and not factor[0].odd]
    if len(plain) == len(factors):
        return 1, tuple(sorted(plain, key=lambda factor: factor[0].key))
    term = _Term([factor for factor in factors if factor[1] or factor[0].odd])
    if term.is_rigid():
        sign, arranged = term.arrange(range(len(term.colours)))
    else:
        graph = ColouredGraph(term.colours, term.edges)
        ranks = graph.ranks()
        sign, arranged = term.arrange(ranks)
        signed = term.signed_vertices()
        for images in graph.generators() if signed else ():
            matters = any(images[vertex] != vertex for vertex in signed)
            if matters and term.arrange([ranks[image] for image in images])[0] != sign:
                return 0, ()
    return sign, tuple(sorted(arranged + plain, key=lambda factor: factor[0].key))


def signed_group(generators: Sequence[Signed], size: int) -> tuple[Signed, ...] | None:
    """Return all products of signed permutations, or None if they force a tensor to vanish."""
    elements = [tuple(range(size))]
    signs = {elements[0]: 1}
    for element in elements:
        for images, sign in generators:
            product = tuple(element[k] for k in images)
            if product not in signs:
                elements.append(product)
            if signs.setdefault(product, sign * signs[element]) != sign * signs[element]:
                return None
    return tuple(signs.items())


class _Term:
    """A graph with a vertex for each factor and for each slot, and an edge for each dummy."""

    def __init__(self, factors: Sequence[tuple[Any, tuple[Index, ...]]]) -> None:
        self.factors = factors
        self.colours: list[tuple[Any, ...]] = [(0, tensor.key) for tensor, _ in factors]
        self.edges: list[tuple[int, int]] = []
        self.first_slot: list[int] = []
        self.first_choice: list[int] = []
        ends = {}
        for vertex, (tensor, indices) in enumerate(factors):
            roles = [
                -1 if tensor.group and k < len(tensor.group[0][0]) else k
                for k in range(len(indices))
            ]
            for slots, _ in tensor.blocks:
                for slot in slots:
                    roles[slot] = slots[0]
            self.first_slot.append(len(self.colours))
            for role, index, metric in zip(roles, indices, tensor.metrics, strict=True):
                if isinstance(index, str):
                    self._add((1, role, index), vertex)
                else:
                    ends[index] = self._add((2, role, not metric and index > 0), vertex)
            self._add_choices(vertex, tensor)
        self.edges += [(end, ends[-index]) for index, end in ends.items() if index > 0]

    def is_rigid(self) -> bool:
        """Is there only one way to write the factors in order?"""
        tensors = {tensor for tensor, _ in self.factors}
        return len(tensors) == len(self.factors) and not any(t.blocks or t.group for t in tensors)

    def signed_vertices(self) -> list[int]:
        """Return the factors and slots that can bring a sign when they move."""
        found = [vertex for vertex, (tensor, _) in enumerate(self.factors) if tensor.odd]
        for first, (tensor, _) in zip(self.first_slot, self.factors, strict=True):
            found += [
                first + k for k, sign in enumerate(tensor.metrics) if sign < 0 or tensor.group
            ]
            found += [first + k for slots, sign in tensor.blocks if sign < 0 for k in slots]
        return found

    def arrange(self, ranks: Sequence[int]) -> tuple[int, list[Any]]:
        """Write the term in the order of the ranks, numbering dummies as they appear."""
        places = [(tensor.key, ranks[k]) for k, (tensor, _) in enumerate(self.factors)]
        sign = sorting_sign([p for p, (t, _) in zip(places, self.factors, strict=True) if t.odd])
        renamed: dict[Index, int] = {}
        arranged = []
        for vertex in sorted(range(len(places)), key=places.__getitem__):
            tensor, indices = self.factors[vertex]
            slot_sign, slots = self._order_slots(vertex, ranks)
            sign *= slot_sign
            for slot in slots:
                index, metric = indices[slot], tensor.metrics[slot]
                if isinstance(index, int) and index not in renamed:
                    number = (len(renamed) // 2 + 1) * (1 if metric or index > 0 else -1)
                    renamed[index], renamed[-index] = number, -number
                    sign *= metric if metric and index < 0 else 1
            arranged.append((tensor, tuple(renamed.get(indices[s], indices[s]) for s in slots)))
        return sign, arranged

    def _order_slots(self, vertex: int, ranks: Sequence[int]) -> tuple[int, list[int]]:
        tensor, indices = self.factors[vertex]
        sign, order = 1, list(range(len(indices)))
        if tensor.group:
            first = self.first_choice[vertex]
            choice = min(range(len(tensor.group)), key=lambda k: ranks[first + k])
            images, sign = tensor.group[choice]
            order[: len(images)] = images
        for slots, symmetry in tensor.blocks:
            found = [(ranks[self.first_slot[vertex] + slot], slot) for slot in slots]
            sign *= sorting_sign(found) if symmetry < 0 else 1
            for place, (_, slot) in zip(slots, sorted(found), strict=True):
                order[place] = slot
        return sign, order

    def _add_choices(self, vertex: int, tensor: Tensor) -> None:
        """Add a vertex for each member of the group, tied to the slots in that member's order."""
        self.first_choice.append(len(self.colours))
        choices = [self._add((3,), vertex) for _ in tensor.group]
        for choice, (images, _) in zip(choices, tensor.group, strict=True):
            for place, slot in enumerate(images):
                self.edges.append((self._add((4, place), choice), self.first_slot[vertex] + slot))

    def _add(self, colour: tuple[Any, ...], neighbour: int) -> int:
        self.edges.append((neighbour, len(self.colours)))
        self.colours.append(colour)
        return len(self.colours) - 1
