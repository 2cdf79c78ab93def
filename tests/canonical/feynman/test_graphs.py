import itertools
import json
import os
import random
import re
from collections import Counter
from fractions import Fraction
from math import prod
from pathlib import Path

import pytest
import yaml

from rgic.canonical.feynman.classify import Equivalence, analyse
from rgic.canonical.feynman.formulas import read_formula
from rgic.canonical.feynman.reader import read_graphs
from rgic.canonical.feynman.report import build_report
from rgic.errors import RgicError
from rgic.files.documents import parse_document
from rgic.files.text import Source

EXPECTED = Path(__file__).parents[2] / "expected" / "graphs.json"
CASES = {case["name"]: case for case in json.loads(EXPECTED.read_text())}
BUBBLE = {key: CASES["bubble-two-masses"][key] for key in ("edges", "legs", "kinematics")}


def read(data):
    return read_graphs(parse_document(Source("in.json", json.dumps(data)), ".json"))


def report(graphs, **options):
    return build_report(analyse(graph, Equivalence(**options)) for graph in read(graphs))


def terms(text, renaming=None):
    """Read a printed polynomial without rgic."""
    found = Counter()
    for sign, term in re.findall(r"(-?) ?([\w*^/]+)", text):
        parts = [part.partition("^") for part in term.split("*")]
        powers = {((renaming or {}).get(n, n), e or "1") for n, _, e in parts if n[0].isalpha()}
        found[frozenset(powers)] += Fraction(sign + (parts[0][0] if term[0].isdigit() else "1"))
    return found


@pytest.mark.parametrize("method", ["graph", "pak"])
@pytest.mark.parametrize("masses", [False, True])
def test_expected_cases(cli, method, masses):
    done = cli(
        "graph", EXPECTED, "--format", "json", "--method", method, *["--rename-masses"] * masses
    )
    found = json.loads(done.out)
    graphs = {graph["name"]: graph for graph in found["graphs"]}
    class_of = {name: set(members) for members in found["classes"] for name in members}
    for name, case in CASES.items():
        assert [terms(graphs[name][p]) for p in "UF"] == [terms(case[p]) for p in "UF"]
        assert graphs[name]["symmetries"] == case["symmetries"]
        alike = case["equivalent"] + case["equivalent_renaming_masses"] * masses
        assert class_of[name] == {name, *alike}
        form = graphs[name]["canonical"]
        assert terms(case["F"], form["renaming"]) == terms(form["F"])
    for witness, p in itertools.product(found["equivalences"], "UF"):
        moved = terms(CASES[witness["graph"]][p], witness["renaming"])
        assert moved == terms(CASES[witness["to"]][p])


def forests(edges, vertices, trees):
    """Yield the edges left out of each spanning forest, and the tree of each vertex."""
    for kept in itertools.combinations(range(len(edges)), len(vertices) - trees):
        tree = {vertex: vertex for vertex in vertices}
        for k in kept:
            a, b = tree[edges[k][0]], tree[edges[k][1]]
            tree = {vertex: a if t == b else t for vertex, t in tree.items()}
        if len(set(tree.values())) == trees:
            yield [k for k in range(len(edges)) if k not in kept], tree


@pytest.mark.parametrize("seed", range(25))
def test_random_graphs_agree_with_spanning_forests_and_with_their_relabellings(seed):
    rng = random.Random(seed)
    vertices = list(range(rng.randint(2, 5)))
    pairs = [(v, rng.randrange(v)) for v in vertices[1:]]
    pairs += [rng.choices(vertices, k=2) for _ in range(rng.randrange(4))]
    edges = [[*pair, rng.randrange(3)] for pair in rng.sample(pairs, len(pairs))]
    ends = rng.choices(vertices, k=rng.randint(2, 4))
    momenta = [rng.randint(-9, 9) for _ in ends[1:]]
    momenta.append(-sum(momenta))
    legs = {v: [f"p{k}" for k, end in enumerate(ends) if end == v] for v in set(ends)}
    products = itertools.combinations_with_replacement(range(len(ends)), 2)
    kinematics = {f"p{i}*p{j}": momenta[i] * momenta[j] for i, j in products}
    graph = {"edges": edges, "legs": legs, "kinematics": kinematics}
    found = analyse(read(graph)[0], Equivalence())

    x = [rng.randrange(10**9) for _ in edges]
    U = sum(prod(x[k] for k in out) for out, _ in forests(edges, vertices, 1))
    F = U * sum(xk * edge[2] ** 2 for xk, edge in zip(x, edges, strict=True))
    for out, tree in forests(edges, vertices, 2):
        entering = sum(p for p, end in zip(momenta, ends, strict=True) if tree[end] == tree[0])
        F -= entering**2 * prod(x[k] for k in out)
    for polynomial, value in ((found.U, U), (found.F, F)):
        assert sum(c * prod(map(pow, x, e)) for e, c in polynomial.items()) == value

    other = {**graph, "edges": [[b, a, m] for a, b, m in rng.sample(edges, len(edges))]}
    first, second = report([graph, other])["graphs"]
    assert [first["canonical"][p] for p in "UF"] == [second["canonical"][p] for p in "UF"]


def test_relabelled_legs():
    boxes = [CASES[f"box-{kind}"] for kind in ("massless", "crossed-legs", "opposite-masses")]
    assert [len(members) for members in report(boxes, legs=True)["classes"]] == [2, 1]
    assert [len(members) for members in report(boxes, invariants=True)["classes"]] == [1, 1, 1]


def test_a_massive_leg_is_not_relabelled_as_a_massless_one():
    edges = [[1, 2, "m"], [2, 3, 0], [3, 1, 0]]
    legs = [dict(zip(order, ["p1", "p2", "p3"], strict=True)) for order in ("123", "231")]
    for squares, count in (["0", "0", "s"], 2), (["a", "b", "c"], 1):
        kinematics = dict(zip(["p1^2", "p2.p2", "(p1+p2)^2"], squares, strict=True))
        graphs = [{"edges": edges, "legs": each, "kinematics": kinematics} for each in legs]
        assert len(report(graphs, legs=True)["classes"]) == count


def test_generic_kinematics_do_not_depend_on_the_eliminated_leg():
    box = {**CASES["box-adjacent-masses"], "kinematics": "generic", "name": "one"}
    other = {**box, "legs": {"3": "k1", "1": "k2", "4": "k3", "2": "k4"}, "name": "two"}
    assert report([box, other], legs=True, invariants=True)["classes"] == [["one", "two"]]
    assert report([box, other], invariants=True)["classes"] == [["one"], ["two"]]


def test_classes_of_masses_and_squared_momenta():
    graphs = [{**BUBBLE, "masses": {"special": masses}} for masses in (["m1"], ["m2"], [])]
    assert report(graphs, masses=True)["classes"] == [["graph1", "graph2"], ["graph3"]]
    graphs = [BUBBLE, {**BUBBLE, "kinematics": {"p1*p1": "M^2"}}]
    assert len(report(graphs, masses=True)["classes"]) == 2
    assert len(report(graphs, masses=True, legs=True)["classes"]) == 1


def test_three_formats_give_one_result(cli, tmp_path):
    texts = {
        "json": json.dumps(BUBBLE),
        "yaml": yaml.safe_dump({"graphs": [{**BUBBLE, "legs": {1: "p1", 2: "-p1"}}]}),
        "toml": 'edges = [[1,2,"m1"], [1,2,"m2"]]\nlegs = {1="p", 2="q"}\nkinematics."q^2"="s"',
    }
    outputs = set()
    for suffix, text in texts.items():
        (tmp_path / f"in.{suffix}").write_text(text)
        outputs.add(cli("graph", tmp_path / f"in.{suffix}").out)
    (output,) = outputs
    assert "F = x1^2*m1^2 + x1*x2*m1^2 + x1*x2*m2^2 - x1*x2*s + x2^2*m2^2\n" in output


def test_a_name_stays_text_in_latex(cli, tmp_path):
    (tmp_path / "in.json").write_text(json.dumps({**BUBBLE, "name": r"\input{x}"}))
    out = cli("graph", tmp_path / "in.json", "--format", "latex").out
    assert r"\input" not in out
    assert r"$\mathcal{U} = {x_{1}} + {x_{2}}$" in out


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"edges": []}, "needs a list `edges`"),
        ({"edges": [[1, 2, "m"], [3, 4, "m"]]}, "not connected"),
        ({"edges": [[1, 2, "m", 4]]}, "edge 1 is not of the form"),
        ({"edges": [[1, 2, "x1"]]}, "Feynman parameter"),
        ({"edges": [[1, 2, "__import__('os')"]]}, "cannot read the formula"),
        ({"edges": [[1, 2, "1/m"]]}, "division"),
        ({"edges": [[1, 2, "(a+b+c+d+e)^99"]]}, "expands to more"),
        ({"edges": [[1, 2, "(9^99)^99"]]}, "bits"),
        ({"edges": [[1, 2, "m"]] * 65}, "more than 64 edges"),
        ({"edges": [list(e) for e in itertools.combinations(range(9), 2)]}, "spanning trees"),
        ({"legs": {"7": "p1"}}, "no edge touches"),
        ({"legs": {"1": "p1*p2"}}, "not a momentum"),
        ({"name": " "}, "a name is empty"),
        ({"leg": {}}, "did you mean `legs`"),
        ({"kinematics": {}}, "do not give `p1*p1`"),
        ({"kinematics": {"p1*p1": "s", "p1*p2": "s"}}, "contradicts"),
        ({"kinematics": {"p1*q": "s"}}, "`q` is not the momentum"),
        ({"masses": {"speshal": ["m1"]}}, "did you mean `special`"),
    ],
)
def test_errors(cli, tmp_path, change, message):
    (tmp_path / "in.json").write_text(json.dumps(BUBBLE | change, indent=1))
    done = cli("graph", tmp_path / "in.json")
    assert done.status == 2
    assert re.search(r"in\.json:\d+:\d+: ", done.err)
    assert message in done.err


def test_fuzzed_graphs_give_results_or_located_errors():
    rng = random.Random(2)
    pieces = ["p1", "p2", "m", "s", "0", "2", ".5", "μ", *"+-*/^() ."]
    junk = [None, True, [], {}, 1e400, -1, [[1]], {"1": 2}, "generic"]

    def mutated(data):
        if rng.random() < 0.04:
            return rng.choice([*junk, *("".join(rng.choices(pieces, k=k)) for k in range(1, 6))])
        if isinstance(data, dict):
            return {str(mutated(key)): mutated(value) for key, value in data.items()}
        return [mutated(item) for item in data] if isinstance(data, list) else data

    for _ in range(int(os.environ.get("RGIC_FUZZ", 400))):
        try:
            graph = mutated({**BUBBLE, "masses": {"special": ["m1"]}})
            assert report(graph, masses=True, legs=rng.random() < 0.5)["classes"]
        except RgicError as error:
            assert error.span


def test_formulas_follow_the_usual_precedence():
    assert read_formula("-2^2*s/4 - -t") == {(("s", 1),): -1, (("t", 1),): 1}
    assert read_formula("0.5*(s − 1e1)") == {(("s", 1),): Fraction(1, 2), (): -5}
    assert read_formula("e\u0301 - \u00e9") == {}
