"""Canonical forms of Feynman graphs, and the classes of graphs with equal forms."""

import hashlib
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import permutations
from typing import Any

from rgic.canonical.feynman.formulas import Formula, symbols_of, to_flint, to_polynomial
from rgic.canonical.feynman.symanzik import Graph, Symanzik
from rgic.canonical.polynomials import Form, Method, Polynomial, canonical_form
from rgic.errors import LimitError

MAX_RELABELLED_LEGS = 7


@dataclass(frozen=True)
class Equivalence:
    """What may change between equivalent graphs, besides the order of the parameters."""

    masses: bool = False
    legs: bool = False
    invariants: bool = False
    method: Method = "graph"


@dataclass(frozen=True)
class Analysis:
    """Polynomials are in `graph.names`. `symmetries` is the form with only the x permuted."""

    graph: Graph
    U: Polynomial
    F: Polynomial
    symmetries: Form
    form: Form
    groups: list[list[str]]  # the parameters, the three classes of masses, the invariants
    legs: tuple[int, ...]  # in the canonical form, leg i has the momentum of leg legs[i]
    roots: frozenset[str]  # squared momenta that stand for their roots there, like masses
    relabelled_F: Polynomial

    def digest(self) -> str:
        """Return a short name of the class; it is fit for storing only with Pak's method."""
        return hashlib.sha256(repr(self.form.key).encode()).hexdigest()[:32]


def analyse(graph: Graph, allowed: Equivalence) -> Analysis:
    """Return U, F, the symmetries and the canonical form of a graph."""
    symanzik = Symanzik(graph)
    names, own = graph.names, tuple(range(len(graph.legs)))
    U, F = to_polynomial(symanzik.U), to_polynomial(symanzik.F())
    symmetries = canonical_form([U, F], names, [graph.parameters], method=allowed.method)
    if not (allowed.masses or allowed.legs or allowed.invariants):
        return Analysis(
            graph, U, F, symmetries, symmetries, [graph.parameters], own, frozenset(), F
        )
    classes, roots = _mass_classes(graph, allowed)
    found = []
    for legs, value in _shortest(symanzik, list(_relabellings(graph, allowed))):
        if roots:
            value = value.inflate([1 + (name in roots) for name in names])
        held = [name for name, degree in zip(names, value.degrees(), strict=True) if degree > 0]
        groups = _groups(graph, held, classes, allowed)
        relabelled = to_polynomial(value)
        form = canonical_form([U, relabelled], names, groups, method=allowed.method)
        found.append(Analysis(graph, U, F, symmetries, form, groups, legs, roots, relabelled))
    return min(found, key=lambda analysis: analysis.form.key)


def _mass_classes(graph: Graph, allowed: Equivalence) -> tuple[list[set[str]], frozenset[str]]:
    """Where legs and masses are both renamed, a squared momentum counts as a squared mass."""
    classes = [set(members) for members in graph.mass_classes]
    roots = set()
    if allowed.masses and allowed.legs:
        squares = [row[k] for k, row in enumerate(graph.gram)]
        on_edges = {name for edge in graph.edges for name in symbols_of(edge.mass)}
        for name in set().union(*map(symbols_of, squares)) - on_edges:
            if {((name, 1),): 1} in squares:
                roots.add(name)
            elif {((name, 2),): 1} not in squares:
                continue
            if not any(name in members for members in classes):
                classes[0].add(name)
    return classes, frozenset(roots)


def _groups(
    graph: Graph, held: Sequence[str], classes: list[set[str]], allowed: Equivalence
) -> list[list[str]]:
    masses = [[name for name in held if allowed.masses and name in kind] for kind in classes]
    taken = set(graph.parameters).union(*classes)
    invariants = [name for name in held if allowed.invariants and name not in taken]
    return [graph.parameters, *masses, invariants]


def _relabellings(graph: Graph, allowed: Equivalence) -> Iterator[tuple[int, ...]]:
    """Yield the permutations of the legs that keep each squared momentum, up to its name.

    Putting a massive leg in the place of a massless one would give another integral.
    """
    own = tuple(range(len(graph.legs)))
    if not allowed.legs or len(own) < 3:
        yield own
        return
    if len(own) > MAX_RELABELLED_LEGS:
        message = f"`{graph.name}` has more than {MAX_RELABELLED_LEGS} legs to relabel"
        raise LimitError(message, graph.span)
    masses = {name for members in graph.mass_classes for name in members}
    given = [row[k] for k, row in enumerate(graph.gram)]
    formulas = [_as_variable(square, given, masses) for square in given]
    names = sorted(set().union(*map(symbols_of, formulas)))
    groups = [[n for n in names if allowed.masses and n in kind] for kind in graph.mass_classes]
    groups.append([name for name in names if name not in masses])
    squares = [to_polynomial(to_flint(formula, names)) for formula in formulas]
    keys: dict[tuple[int, ...], Any] = {}
    for legs in permutations(own):
        pattern = tuple(formulas.index(formulas[k]) for k in legs)
        if pattern not in keys:
            listed = [squares[k] for k in pattern]
            keys[pattern] = canonical_form(listed, names, groups, method=allowed.method).key
        if keys[pattern] == next(iter(keys.values())):
            yield legs


def _as_variable(square: Formula, squares: list[Formula], masses: set[str]) -> Formula:
    """Replace a squared momentum by an invariant that only it holds: both are free to vary."""
    elsewhere = masses.union(*(symbols_of(other) for other in squares if other != square))
    own = sorted(symbols_of(square) - elsewhere)
    return {((own[0], 1),): Fraction(1)} if own else square


def _shortest(
    symanzik: Symanzik, relabellings: list[tuple[int, ...]]
) -> list[tuple[tuple[int, ...], Any]]:
    """Return the distinct F with fewest variables and then fewest terms, each with its legs."""
    best = None
    kept: dict[str, tuple[tuple[int, ...], Any]] = {}
    for legs in relabellings:
        value = symanzik.F(legs)
        size = (sum(degree > 0 for degree in value.degrees()), len(value))
        if best is None or size < best:
            best, kept = size, {}
        if size == best:
            kept.setdefault(str(value), (legs, value))
    return list(kept.values())
