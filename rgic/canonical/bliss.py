"""Coloured graphs, canonised by bliss. This is the only module that imports igraph."""

import importlib
import sys
from collections.abc import Sequence
from functools import cache
from typing import Any


class ColouredGraph:
    """A simple undirected graph. Colours are any values that can be sorted among themselves."""

    def __init__(self, colours: Sequence[Any], edges: Sequence[Sequence[int]]) -> None:
        import igraph

        number = {colour: k for k, colour in enumerate(sorted(set(colours)))}
        self._colours = [number[colour] for colour in colours]
        self._graph = igraph.GraphBase(len(colours), edges)

    def ranks(self) -> list[int]:
        """Return each vertex's place in an order that isomorphic graphs share.

        The order may change with igraph's version, so nothing derived from it should be stored.
        """
        found = self._graph.canonical_permutation(color=self._colours)
        return inverse(found) if _lists_vertices_by_rank() else found

    def generators(self) -> list[list[int]]:
        """Return generators of the automorphism group, as the image of each vertex."""
        return self._graph.automorphism_group(color=self._colours)

    def group_order(self) -> int:
        """Return the exact number of automorphisms."""
        return int(self._graph.count_automorphisms(color=self._colours))


def inverse(permutation: Sequence[int]) -> list[int]:
    """Return the inverse of a permutation of 0, 1, ..."""
    return sorted(range(len(permutation)), key=permutation.__getitem__)


def load_without_plotting() -> None:
    """Import igraph without matplotlib, which takes most of its start-up time.

    igraph then cannot draw with matplotlib in this process, so only commands call this.
    """
    if "igraph" not in sys.modules and "matplotlib" not in sys.modules:
        sys.modules["matplotlib"] = None  # type: ignore[assignment]
        try:
            importlib.import_module("igraph")
        finally:
            del sys.modules["matplotlib"]


@cache
def _lists_vertices_by_rank() -> bool:
    """igraph 1.0 turned its permutations round; `permute_vertices` shows which way they go."""
    import igraph

    moved = igraph.GraphBase(3, [(0, 1)]).permute_vertices([1, 2, 0])
    return sorted(moved.get_edgelist()[0]) == [0, 2]
