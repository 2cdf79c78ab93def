"""Time canonical forms: of Feynman graphs, of long indexed terms, and of the two-loop MSSM.

Run `python benchmarks/canonical.py`. pySecDec's `Pak_sort` is timed too where it can be imported.
"""

import importlib.util
import itertools
import json
import random
import re
import time
from collections.abc import Callable
from typing import Any

import numpy as np

import rgic
from rgic.analysis.matching.compare import compare
from rgic.canonical.bliss import ColouredGraph
from rgic.canonical.feynman.classify import Equivalence, analyse
from rgic.canonical.feynman.reader import read_graphs
from rgic.canonical.feynman.report import build_report
from rgic.canonical.feynman.symanzik import Graph
from rgic.canonical.indexed import Tensor, canonical_term
from rgic.canonical.polynomials import Method
from rgic.files.documents import parse_document
from rgic.files.shipped import shipped
from rgic.files.text import Source
from rgic.symmetry.graph import find_symmetries
from rgic.symmetry.system import System

BOX = {"p1^2": 0, "p2^2": 0, "p3^2": 0, "p4^2": 0, "(p1+p2)^2": "s", "(p2+p3)^2": "t"}


def timed(job: Callable[..., Any], *arguments: Any) -> tuple[float, Any]:
    start = time.perf_counter()
    result = job(*arguments)
    return time.perf_counter() - start, result


def read(data: list[dict[str, Any]]) -> list[Graph]:
    return read_graphs(parse_document(Source("benchmark", json.dumps(data)), ".json"))


def classify(data: list[dict[str, Any]], method: Method) -> int:
    """All that `rgic graph` does, from the text of the file; returns the number of classes."""
    allowed = Equivalence(method=method)
    return len(build_report(analyse(graph, allowed) for graph in read(data))["classes"])


def classify_by_pysecdec(data: list[dict[str, Any]]) -> tuple[float, int]:
    """Time `Pak_sort` alone, on rgic's U and F."""
    from pySecDec.matrix_sort import Pak_sort

    colours: dict[Any, int] = {}
    seconds, keys = 0.0, set()
    for graph in read(data):
        found, count = analyse(graph, Equivalence()), len(graph.edges)
        rows = []
        for tag, polynomial in enumerate((found.U, found.F)):
            for e, c in polynomial.items():
                fixed = [
                    pair for pair in zip(graph.names[count:], e[count:], strict=True) if pair[1]
                ]
                rows.append([colours.setdefault((tag, c, *fixed), len(colours)), *e[:count]])
        matrix = np.array(rows)
        seconds += timed(Pak_sort, matrix)[0]
        keys.add(matrix.tobytes())
    return seconds, len(keys)


def three_loop_graph(rng: random.Random) -> dict[str, Any]:
    """A connected cubic graph with ten lines, some of them massive, and four massless legs."""
    while True:
        ends = [v for v in range(8) for _ in range(2 if v < 4 else 3)]
        rng.shuffle(ends)
        pairs = list(zip(ends[::2], ends[1::2], strict=True))
        reached = {0}
        for _ in range(8):
            reached |= {v for pair in pairs if reached & set(pair) for v in pair}
        if len(reached) == 8 and all(a != b for a, b in pairs):
            edges = [[a, b, rng.choice(["0", "0", "m"])] for a, b in pairs]
            return {"edges": edges, "legs": {v: f"p{v + 1}" for v in range(4)}, "kinematics": BOX}


def graph_cases() -> list[tuple[str, float, list[dict[str, Any]]]]:
    rng = random.Random(0)
    distinct = [three_loop_graph(rng) for _ in range(500)]
    copies = [{**graph, "edges": rng.sample(graph["edges"], 10)} for graph in distinct]
    banana = {"edges": [[1, 2, "m"]] * 10, "legs": {1: "p", 2: "-p"}, "kinematics": {"p^2": "s"}}
    return [
        ("K5", 1, [{"edges": [[*e, "m"] for e in itertools.combinations(range(5), 2)]}]),
        ("banana, 10 lines", 1, [banana]),
        ("1,000 three-loop graphs", 10, distinct + copies),
    ]


def indexed_cases() -> list[tuple[str, list[Any]]]:
    """Terms with 12 identical factors and 24 dummies."""
    rng = random.Random(0)
    dummies = [sign * k for k in range(1, 25) for sign in (1, -1)]
    rng.shuffle(dummies)
    scrambled = [tuple(dummies[4 * k : 4 * k + 4]) for k in range(12)]
    ring = [(k + 1, k + 13, -((k + 1) % 12 + 1), -((k + 1) % 12 + 13)) for k in range(12)]
    tensor = Tensor(("T",), (1,) * 4, blocks=(((0, 1, 2, 3), -1),))
    return [
        (f"12 factors, 24 dummies, {name}", [(tensor, indices) for indices in wiring])
        for name, wiring in (("ring", ring), ("random", scrambled))
    ]


def flow_cases() -> list[tuple[str, Callable[[], bool]]]:
    """Jobs that start from the text of a model, and say whether their answer is right."""
    text = shipped("models", "mssm.rge").read_text("utf-8")
    renamed = re.sub(r"\b([Ya][ude]|[gM][123])\b", r"new_\1", text)

    def system(source: str) -> System:
        return System(rgic.loads(source)._flow)

    def same(other: str) -> bool:
        return compare(system(text), system(other)).same

    return [
        ("compare MSSM, renamed", lambda: same(renamed)),
        ("compare MSSM, one change", lambda: not same(renamed.replace("199/25", "198/25"))),
        ("symmetries of the MSSM", lambda: find_symmetries(system(text)).order == 2 * 6**5),
    ]


def main() -> None:
    ColouredGraph([0], [])  # imports igraph
    has_pysecdec = importlib.util.find_spec("pySecDec") is not None
    row = "{:34} {:>8} {:>8} {:>8} {:>9} {:>8}  {}".format
    print(row("seconds", "target", "igraph", "Pak", "pySecDec", "classes", ""))
    for name, target, data in graph_cases():
        (ours, count), (pak, second) = timed(classify, data, "graph"), timed(classify, data, "pak")
        theirs, third = classify_by_pysecdec(data) if has_pysecdec else (None, count)
        verdict = (
            "DISAGREE" if len({count, second, third}) > 1 else "ok" if ours < target else "SLOW"
        )
        other = "-" if theirs is None else f"{theirs:.3f}"
        print(row(name, target, f"{ours:.3f}", f"{pak:.3f}", other, count, verdict))
    for name, factors in indexed_cases():
        seconds = timed(canonical_term, factors)[0]
        print(row(name, 0.1, f"{seconds:.4f}", "-", "-", "-", "ok" if seconds < 0.1 else "SLOW"))
    for name, job in flow_cases():
        seconds, right = timed(job)
        verdict = "WRONG" if not right else "ok" if seconds < 10 else "SLOW"
        print(row(name, 10, f"{seconds:.3f}", "-", "-", "-", verdict))


if __name__ == "__main__":
    main()
