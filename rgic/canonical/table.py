"""The problem that both algorithms solve: a table whose rows and some columns may be permuted."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from rgic.canonical.bliss import ColouredGraph


class Table(NamedTuple):
    """Distinct rows of integers, each with a colour. Columns move within consecutive groups."""

    colours: Sequence[Any]
    rows: Sequence[tuple[int, ...]]
    group_sizes: Sequence[int]


class Ordering(NamedTuple):
    """The columns in canonical order, and the group of column permutations that fix the table."""

    columns: list[int]
    generators: list[list[int]]
    group_order: int


def order_by_graph(table: Table) -> Ordering:
    """Order the columns by canonising a graph with a vertex for each column and each row.

    An entry 1 joins its row to its column. Any other nonzero entry joins them through a vertex
    that is coloured by the value, and that all rows with this value in this column share.
    """
    group_of = [group for group, size in enumerate(table.group_sizes) for _ in range(size)]
    width = len(group_of)
    number = {colour: k for k, colour in enumerate(sorted(set(table.colours)))}
    colours = [(0, group) for group in group_of] + [(1, number[c]) for c in table.colours]
    edges = []
    for column, entries in enumerate(zip(*table.rows, strict=True)):
        through = {1: column}
        for value in set(entries) - {0, 1}:
            through[value] = len(colours)
            edges.append((column, len(colours)))
            colours.append((2, value))
        edges += [(row, through[value]) for row, value in enumerate(entries, width) if value]
    graph = ColouredGraph(colours, edges)
    ranks = graph.ranks()
    generators = [images[:width] for images in graph.generators()]
    columns = sorted(range(width), key=lambda column: (group_of[column], ranks[column]))
    return Ordering(columns, generators, graph.group_order() if generators else 1)
