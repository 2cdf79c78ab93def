"""The graphs of a JSON, TOML or YAML document."""

import difflib
import math
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from rgic.canonical.feynman.formulas import read_formula, symbols_of
from rgic.canonical.feynman.kinematics import Gram, ProductError, scalar_products
from rgic.canonical.feynman.symanzik import Edge, Graph, Leg
from rgic.errors import LimitError, RgicError, suggest
from rgic.files.documents import Document

MAX_EDGES = 64
MAX_TREES = 10_000
MAX_GRAPHS = 100_000
MASS_CLASSES = ("general", "nonzero", "special")
_KEYS = ("name", "edges", "legs", "kinematics", "masses")

_Key = tuple[str | int, ...]


def read_graphs(document: Document) -> list[Graph]:
    """Return the one graph of a document, or those of its list `graphs`, or of a bare list."""
    data, key = document.data, _Key()
    if isinstance(data, dict) and "graphs" not in data:
        return [_Reader(document, key, data).graph("graph1")]
    if isinstance(data, dict):
        for word in sorted(data.keys() & _KEYS[1:]):
            raise document.error([word], f"`{word}` belongs inside a member of `graphs`")
        data, key = data["graphs"], ("graphs",)
    if not isinstance(data, list) or not data:
        raise document.error(key, "expected a graph with `edges`, or a list `graphs` of them")
    if len(data) > MAX_GRAPHS:
        raise LimitError(f"more than {MAX_GRAPHS:,} graphs", document.span(key))
    graphs: dict[str, Graph] = {}
    for k, item in enumerate(data):
        graph = _Reader(document, (*key, k), item).graph(f"graph{k + 1}")
        if graphs.setdefault(graph.name, graph) is not graph:
            raise document.error((*key, k, "name"), f"two graphs are named `{graph.name}`")
    return list(graphs.values())


class _Reader:
    def __init__(self, document: Document, key: _Key, data: Any) -> None:
        self.document, self.key, self.data = document, key, data

    @contextmanager
    def at(self, *key: Any) -> Iterator[None]:
        """Give errors raised inside the place of a key."""
        try:
            yield
        except RgicError as error:
            if error.span:
                raise
            inner = (error.product,) if isinstance(error, ProductError) else ()
            span = self.document.span((*self.key, *key, *inner))
            kind = LimitError if isinstance(error, LimitError) else RgicError
            raise kind(error.message, span, error.hint) from None

    def graph(self, default_name: str) -> Graph:
        self.check_keys()
        with self.at("name"):
            name = _word(self.data.get("name", default_name), "a name")
        edges = self.edges()
        vertices = {vertex for edge in edges for vertex in edge[:2]}
        legs = self.legs(vertices)
        classes = self.mass_classes(edges)
        graph = Graph(name, edges, legs, self.gram(legs), classes, self.document.source.span())
        with self.at("edges"):
            for vertex in sorted(vertices - graph.paths.keys()):
                raise RgicError(f"`{name}` is not connected: no path leads to vertex {vertex}")
            if (trees := graph.count_trees()) > MAX_TREES:
                raise LimitError(f"`{name}` has {trees:,} spanning trees, above {MAX_TREES:,}")
            for symbol in sorted(set(graph.names[len(edges) :]) & set(graph.parameters)):
                raise RgicError(f"`{symbol}` is a Feynman parameter", hint="choose another name")
        return graph

    def check_keys(self) -> None:
        """Other keys are notes of the user's, unless they look like a slip."""
        with self.at():
            if not isinstance(self.data, dict):
                raise RgicError("a graph is a table with `edges`, `legs` and `kinematics`")
        for word in self.data:
            known = (*_KEYS, "graphs")
            if word not in _KEYS and difflib.get_close_matches(str(word).lower(), known, 1, 0.7):
                with self.at(word):
                    raise RgicError(f"unknown key `{word}`", hint=suggest(str(word), known))

    def edges(self) -> tuple[Edge, ...]:
        listed = self.data.get("edges")
        with self.at("edges"):
            if not isinstance(listed, list) or not listed:
                raise RgicError("a graph needs a list `edges`", hint='edges = [[1, 2, "m"], ...]')
            if len(listed) > MAX_EDGES:
                raise LimitError(f"a graph has more than {MAX_EDGES} edges")
        edges = []
        for k, item in enumerate(listed):
            with self.at("edges", k):
                if not isinstance(item, list) or len(item) not in (2, 3):
                    raise RgicError(f"edge {k + 1} is not of the form [vertex, vertex, mass]")
                start, end = (_word(vertex, "a vertex") for vertex in item[:2])
                mass = read_formula(_word(item[2], "a mass")) if item[2:] else {}
                edges.append(Edge(start, end, mass))
        return tuple(edges)

    def legs(self, vertices: set[str]) -> tuple[Leg, ...]:
        legs = []
        for key, momenta in self.table("legs", "vertices and momenta").items():
            with self.at("legs", key):
                vertex = _word(key, "a vertex")
                if vertex not in vertices:
                    raise RgicError(f"a leg enters at vertex {vertex}, which no edge touches")
                for item in momenta if isinstance(momenta, list) else [momenta]:
                    momentum = _word(item, "a momentum")
                    if any([power for _, power in m] != [1] for m in read_formula(momentum)):
                        raise RgicError(f"`{momentum}` is not a momentum or a sum of momenta")
                    legs.append(Leg(vertex, momentum))
        return tuple(legs)

    def gram(self, legs: tuple[Leg, ...]) -> Gram:
        given = []
        generic = self.data.get("kinematics") == "generic"
        for key, value in ({} if generic else self.table("kinematics", "products")).items():
            with self.at("kinematics", key):
                given.append((_word(key, "a product"), _word(value, "a value")))
                read_formula(given[-1][1])
        with self.at("kinematics" if "kinematics" in self.data else "legs"):
            momenta = tuple(leg.momentum for leg in legs)
            return scalar_products(momenta, None if generic else tuple(given))

    def mass_classes(self, edges: tuple[Edge, ...]) -> tuple[tuple[str, ...], ...]:
        class_of: dict[str, str] = {}
        for kind, listed in self.table("masses", "classes and their masses").items():
            with self.at("masses", kind):
                if kind not in MASS_CLASSES:
                    hint = suggest(str(kind), MASS_CLASSES, always=True)
                    raise RgicError(f"unknown class of masses `{kind}`", hint=hint)
                for item in listed if isinstance(listed, list) else [listed]:
                    if class_of.setdefault(_word(item, "a mass"), kind) != kind:
                        raise RgicError(f"the mass `{item}` is in two classes")
        class_of = {m: "general" for edge in edges for m in symbols_of(edge.mass)} | class_of
        return tuple(tuple(m for m in sorted(class_of) if class_of[m] == k) for k in MASS_CLASSES)

    def table(self, word: str, content: str) -> dict[Any, Any]:
        found = self.data.get(word)
        if found in (None, []):
            return {}
        if not isinstance(found, dict):
            raise self.document.error((*self.key, word), f"`{word}` is a table of {content}")
        return found


def _word(value: Any, what: str) -> str:
    """Return text or a number as text, so that the vertices 1, 1.0 and "1" are one."""
    if isinstance(value, float) and math.isfinite(value):
        return repr(value).removesuffix(".0")
    if isinstance(value, bool) or not isinstance(value, str | int):
        raise RgicError(f"{what} must be text or a number", hint="put it in quotes")
    if isinstance(value, str) and not value.strip():
        raise RgicError(f"{what} is empty")
    if isinstance(value, int) and value.bit_length() > 1000:
        raise LimitError("a number has more than 1000 bits")
    return str(value).strip()
