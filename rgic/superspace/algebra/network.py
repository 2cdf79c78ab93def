"""Contract a network of small tensors, over the integers or modulo a prime."""

from collections.abc import Hashable
from math import prod
from typing import Any

import numpy as np
from numpy.typing import NDArray

from rgic.errors import LimitError
from rgic.superspace.algebra import budget

MAX_EXACT_ENTRIES = 4**9
MAX_ENTRIES = 4**11

Array = NDArray[Any]
Node = tuple[Array, tuple[Hashable, ...]]
"""An array and the labels of its axes. A first axis, without a label, runs over the points."""


def contract(nodes: list[Node], modulus: int | None) -> Array:
    """Return, for each point, the product of the nodes summed over all labels.

    Each step sums the label whose nodes together span the smallest array.
    """
    sizes = {x: n for array, labels in nodes for x, n in zip(labels, array.shape[1:], strict=True)}
    nodes = [_diagonal(node) for node in nodes]
    reach: dict[Hashable, set[Hashable]] = {label: set() for label in sizes}
    for _, labels in nodes:
        for label in labels:
            reach[label].update(labels)
    cost = {label: prod(sizes[x] for x in near) for label, near in reach.items()}
    points = max(len(array) for array, _ in nodes)
    while cost:
        label = min(cost, key=cost.__getitem__)
        entries = cost[label] * points
        if entries > (MAX_ENTRIES if modulus else MAX_EXACT_ENTRIES):
            raise LimitError("a term's indices are too entangled to sum over their components")
        budget.spend(2 + entries // (500 if modulus else 10))
        touching = [node for node in nodes if label in node[1]]
        nodes = [node for node in nodes if label not in node[1]]
        axes = list(dict.fromkeys(x for _, labels in touching for x in labels))
        needed = {x for _, labels in nodes for x in labels}
        kept = tuple(x for x in axes if x in needed)
        summed = tuple(k for k, x in enumerate(axes, 1) if x not in needed)
        array = _product([_aligned(node, axes) for node in touching], modulus).sum(axis=summed)
        nodes.append((array % modulus if modulus else array, kept))
        gone = set(axes) - needed
        for x in gone:
            del cost[x]
        for x in kept:
            reach[x] = reach[x].union(kept) - gone
            cost[x] = prod(sizes[y] for y in reach[x])
    return _product([array for array, _ in nodes], modulus)


def _diagonal(node: Node) -> Node:
    """Make the labels of a node distinct."""
    array, labels = node
    distinct = tuple(dict.fromkeys(labels))
    if len(distinct) == len(labels):
        return node
    return np.einsum(
        array, [0, *(1 + distinct.index(x) for x in labels)], range(len(distinct) + 1)
    ), distinct


def _aligned(node: Node, axes: list[Hashable]) -> Array:
    array, labels = node
    order = [1 + labels.index(x) for x in axes if x in labels]
    return array.transpose(0, *order)[(..., *(slice(None) if x in labels else None for x in axes))]


def _product(arrays: list[Array], modulus: int | None) -> Array:
    total = arrays[0]
    for array in arrays[1:]:
        total = total * array % modulus if modulus else total * array
    return total
