"""A flow as a coloured graph, whose isomorphisms are the maps of components between flows."""

from collections import Counter
from typing import Any, NamedTuple

from rgic.canonical.bliss import ColouredGraph
from rgic.symmetry.system import Images, System, mapped


class Symmetries(NamedTuple):
    """A group of permutations of a flow's variables. Each generator lists those that it moves."""

    order: int
    generators: list[dict[int, int]]


def find_symmetries(system: System) -> Symmetries:
    """Return the permutations of variables that commute with conjugation and fix every beta.

    Higher orders, which are much larger, join the graph only if they break a symmetry.
    """
    for loops in range(1, system.loops + 1):
        graph = _graph(system, loops, fix_symbols=True)
        known = system.generators
        images = [
            {g: (1, known[moved[k]]) for k, g in enumerate(known)} for moved in graph.generators()
        ]
        if all(_fixes(system, each, loops) for each in images):
            break
    generators = [{g: image for g, (_, image) in each.items() if g != image} for each in images]
    return Symmetries(graph.group_order(), generators)


def candidate_isomorphism(a: System, b: System, exact: bool = True) -> Images | None:
    """Return a map of generators which is an isomorphism if there is any, or else None.

    Unless `exact`, only the signs of coefficients count.
    """
    if _census(a, exact) != _census(b, exact):
        return None
    orders = []
    for system in (a, b):
        ranks = _graph(system, system.loops, fix_symbols=False, exact=exact).ranks()
        places = sorted((system.role(g), ranks[k], g) for k, g in enumerate(system.generators))
        orders.append([g for _, _, g in places])
    return {g: (1, image) for g, image in zip(*orders, strict=True)}


def _census(system: System, exact: bool) -> tuple[Counter[Any], ...]:
    """Count what no renaming changes, to spare most unequal flows the graph."""
    betas = (
        (order, *sorted([(abs(c.numerator), c.denominator) for c in beta.values()]))
        if exact
        else (order, len(beta))
        for _, order, beta in system.independent_betas()
    )
    return Counter(map(system.role, system.generators)), Counter(betas)


def _fixes(system: System, images: Images, above: int) -> bool:
    for variable, order, beta in system.independent_betas():
        if order > above:
            image = {mapped(monomial, images)[1]: c for monomial, c in beta.items()}
            if system.betas.get((images[variable][1], order)) != image:
                return False
    return True


def _graph(system: System, loops: int, fix_symbols: bool, exact: bool = True) -> ColouredGraph:
    """The first vertices are the generators. A term is joined to its beta and to its factors."""
    vertex = {(g, 1): k for k, g in enumerate(system.generators)}
    colours: list[Any] = [
        (0, system.role(g), g if fix_symbols and system.role(g) == "symbol" else 0)
        for g in system.generators
    ]
    partners = [(g, system.partner[g]) for g in system.generators]
    edges = [(vertex[g, 1], vertex[partner, 1]) for g, partner in partners if g < partner]

    def add(colour: Any, neighbour: int) -> int:
        edges.append((neighbour, len(colours)))
        colours.append(colour)
        return len(colours) - 1

    for (variable, order), beta in system.betas.items():
        if order <= loops:
            owner = add((1, order), vertex[variable, 1])
            for monomial, c in beta.items():
                term = add((2, c.numerator, c.denominator) if exact else (2, c > 0), owner)
                for power in monomial:
                    if power not in vertex:
                        vertex[power] = add((3, power[1]), vertex[power[0], 1])
                    edges.append((term, vertex[power]))
    return ColouredGraph(colours, edges)
