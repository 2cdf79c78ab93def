"""A theory as plain data: gauge factors, chiral fields and the terms of a superpotential."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import groupby, permutations
from math import prod
from typing import NamedTuple

from rgic.canonical.permutations import sorting_sign
from rgic.errors import Span
from rgic.superspace.derive.groups import Charge, Group, Invariant, Rep


class Field(NamedTuple):
    """A chiral field, with one charge or representation for each gauge factor."""

    name: str
    charges: tuple[Charge, ...]
    generations: int = 1

    def __hash__(self) -> int:
        return hash(self.name)

    @property
    def is_singlet(self) -> bool:
        return all(charge in (0, Rep.SINGLET) for charge in self.charges)


@dataclass(frozen=True)
class Vertex:
    """Fields in an order, contracted by one invariant tensor of each gauge factor."""

    fields: tuple[Field, ...]
    tensors: tuple[Invariant, ...]

    def __hash__(self) -> int:
        return hash(self.fields)

    def __str__(self) -> str:
        product = "*".join(
            f"{field.name}^{len(list(same))}".removesuffix("^1")
            for field, same in groupby(self.fields)
        )
        return f"{self.structure}({product})" if self.structure else product

    @property
    def structure(self) -> str:
        return min((tensor.name for tensor in self.tensors if tensor.name), default="")

    @property
    def norm(self) -> Fraction:
        return prod((tensor.norm for tensor in self.tensors), start=Fraction(1))

    @property
    def key(self) -> tuple[str, ...]:
        """Equal for vertices that differ only in the order of their fields."""
        return (self.structure, *sorted(field.name for field in self.fields))

    def reordered(self, order: Sequence[int]) -> tuple["Vertex", int]:
        """Return the vertex whose slot n is order[n] of this one, and the sign between the two."""
        tensors, sign = [], 1
        for tensor in self.tensors:
            odd = [slot for slot in order if slot in tensor.odd]
            sign *= sorting_sign(odd)
            tensors.append(tensor._replace(odd=tuple(map(order.index, odd))))
        return Vertex(tuple(self.fields[slot] for slot in order), tuple(tensors)), sign

    def replaced(self, slot: int, field: Field) -> "Vertex":
        """Put a field of the same charges into a slot."""
        return Vertex((*self.fields[:slot], field, *self.fields[slot + 1 :]), self.tensors)

    def symmetries(self) -> Iterator[tuple[tuple[int, ...], int]]:
        """Yield the permutations of slots that only exchange equal fields, with their signs."""
        for order in permutations(range(len(self.fields))):
            vertex, sign = self.reordered(order)
            if vertex.fields == self.fields:
                yield order, sign

    def vanishes(self) -> bool:
        """Is it antisymmetric in more copies of a field than the field has generations?"""
        for order, sign in self.symmetries():
            field = next((self.fields[n] for n, slot in enumerate(order) if n != slot), None)
            if field and sign < 0 and field.generations < self.fields.count(field):
                return True
        return False


@dataclass(frozen=True)
class Term:
    """coefficient * coupling * vertex. With no coupling, it is among the soft terms only."""

    coefficient: Fraction
    coupling: str | None
    vertex: Vertex
    span: Span


@dataclass(frozen=True)
class Theory:
    """`soft` maps couplings and fields to the names of their soft terms; None if there are none."""

    name: str
    groups: tuple[Group, ...]
    fields: tuple[Field, ...]
    terms: tuple[Term, ...]
    soft: Mapping[str, str] | None

    def size(self, field: Field) -> int:
        """Return the number of components in one generation of a field."""
        return prod(g.size(q) for g, q in zip(self.groups, field.charges, strict=True))
