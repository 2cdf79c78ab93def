"""A Feynman graph, and its polynomials U and F by determinants."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations_with_replacement
from typing import Any, NamedTuple

from flint import fmpz_mat

from rgic.canonical.feynman.formulas import Formula, ring, symbols_of, to_flint
from rgic.canonical.feynman.kinematics import Gram
from rgic.errors import LimitError, Span

MAX_TERMS = 1_000_000

Route = dict[int, int]
"""How much of a momentum each edge carries, along its direction."""


class Edge(NamedTuple):
    start: str
    end: str
    mass: Formula


class Leg(NamedTuple):
    vertex: str
    momentum: str


@dataclass(frozen=True)
class Graph:
    """Edge i has the parameter x_i. `gram` holds the products of the legs, which are incoming."""

    name: str
    edges: tuple[Edge, ...]
    legs: tuple[Leg, ...]
    gram: Gram
    mass_classes: tuple[tuple[str, ...], ...]
    span: Span | None = None

    @cached_property
    def parameters(self) -> list[str]:
        return [f"x{k}" for k in range(1, len(self.edges) + 1)]

    @cached_property
    def names(self) -> list[str]:
        """The parameters, then the masses and invariants."""
        formulas = [edge.mass for edge in self.edges] + [f for row in self.gram for f in row]
        return self.parameters + sorted(set().union(*map(symbols_of, formulas)))

    @cached_property
    def paths(self) -> dict[str, Route]:
        """For each vertex that can be reached, the way to the first one along a spanning tree."""
        neighbours = defaultdict(list)
        for k, edge in enumerate(self.edges):
            neighbours[edge.start].append((edge.end, k, -1))
            neighbours[edge.end].append((edge.start, k, 1))
        reached = [self.edges[0].start]
        paths: dict[str, Route] = {reached[0]: {}}
        for vertex in reached:
            for other, k, direction in neighbours[vertex]:
                if other not in paths:
                    paths[other] = {**paths[vertex], k: direction}
                    reached.append(other)
        return paths

    @cached_property
    def loops(self) -> list[Route]:
        """A basis of cycles: one for each edge outside the spanning tree."""
        tree = {k for path in self.paths.values() for k in path}
        return [
            {k: 1, **_difference(self.paths[edge.end], self.paths[edge.start])}
            for k, edge in enumerate(self.edges)
            if k not in tree
        ]

    def count_trees(self) -> int:
        """Return the number of spanning trees, which is U at x = 1."""
        overlaps = [[sum(a[k] * b.get(k, 0) for k in a) for b in self.loops] for a in self.loops]
        return int(fmpz_mat(overlaps).det()) if overlaps else 1


class Symanzik:
    """U, and F for any assignment of momenta to the legs, as flint polynomials in `graph.names`.

    With sum x_i q_i^2 written as a quadratic form in loop and leg momenta, U is the determinant of
    the loop block, and eliminating that block without fractions leaves -F's part for each product.
    """

    def __init__(self, graph: Graph) -> None:
        self.graph = graph
        x = ring(len(graph.names)).gens()
        zero = 0 * x[0]
        ends = [graph.paths[leg.vertex] for leg in graph.legs]
        routes = graph.loops + [_difference(path, ends[-1]) for path in ends[:-1]]
        form = {
            (i, j): sum((a[k] * b[k] * x[k] for k in a if k in b), zero)
            for (i, a), (j, b) in combinations_with_replacement(enumerate(routes), 2)
        }
        loops, pivot = len(graph.loops), zero + 1
        for k in range(loops):
            for i, j in combinations_with_replacement(range(k + 1, len(routes)), 2):
                form[i, j] = (form[k, k] * form[i, j] - form[k, i] * form[k, j]) / pivot
            pivot = form[k, k]
        self.U = pivot
        self._parts = {(i - loops, j - loops): part for (i, j), part in form.items() if i >= loops}
        self._gram = [[to_flint(entry, graph.names) for entry in row] for row in graph.gram]
        masses = [to_flint(edge.mass, graph.names) for edge in graph.edges]
        widest = max((len(entry) for row in self._gram for entry in row), default=0)
        size = len(pivot) * sum(len(m) ** 2 for m in masses)
        if size + widest * max(map(len, self._parts.values()), default=0) > MAX_TERMS:
            raise LimitError(f"F may have more than {MAX_TERMS:,} terms", graph.span)
        self._massive = pivot * sum((x[k] * m * m for k, m in enumerate(masses)), zero)

    def F(self, momenta: Sequence[int] | None = None) -> Any:
        """Return F, where leg i carries the momentum of leg `momenta[i]` (default: its own)."""
        at = momenta or range(len(self._gram))
        total = self._massive
        for (i, j), part in self._parts.items():
            total = total - (1 if i == j else 2) * self._gram[at[i]][at[j]] * part
        return total


def _difference(a: Route, b: Route) -> Route:
    return {k: c for k in a.keys() | b.keys() if (c := a.get(k, 0) - b.get(k, 0))}
