"""The search for stable sets, against brute force and on known models."""

import itertools
import os
import random

import pytest
from flint import fmpq, fmpq_mat, fmpq_mpoly_ctx

import rgic
from rgic.language.printer import print_expression
from rgic.solver import stable_sets
from tests.searches import searched

NAMES = "abcd"
RING = fmpq_mpoly_ctx.get(list(NAMES), "lex")
X = RING.gens()
RATIOS = [fmpq(p, q) for p, q in ((1, 1), (-1, 1), (2, 1), (-2, 1), (1, 2), (-1, 2))]


def listed(model, most=4, allowed=None):
    flow = model._flow
    allowed = set(range(len(flow.variables))) if allowed is None else allowed
    sets, notes = stable_sets.find_stable_sets(flow, allowed, most)
    return [", ".join(map(print_expression, group)) for group in sets], notes


def subspaces(ratios):
    """Yield each subspace as the images of the variables: zero, itself, or c times an earlier."""

    def extend(images):
        if len(images) == len(X):
            yield tuple(images)
            return
        roots = [x for x, image in zip(X, images, strict=False) if x == image]
        for image in (X[len(images)], 0 * X[0], *(c * x for x in roots for c in ratios)):
            yield from extend([*images, image])

    return (images for images in extend([]) if images != X)


def rows_of(images):
    relations = [x - image for x, image in zip(X, images, strict=True) if x != image]
    return [[f.derivative(i)(0, 0, 0, 0) for i in range(len(X))] for f in relations]


def rank(rows):
    return fmpq_mat(rows).rank() if rows else 0


def is_stable(betas, images):
    on_it = [beta.compose(*images) for beta in betas]
    return all(rate == image.compose(*on_it) for rate, image in zip(on_it, images, strict=True))


def planted_flow(rng):
    """Return sparse cubic betas, mended so that a random subspace is stable."""

    def term():
        product = RING.constant(rng.choice([-2, -1, 1, 2]))
        for _ in range(rng.choice([1, 2, 2, 2, 3])):
            product *= rng.choice(X)
        return product

    betas = [sum(term() for _ in range(rng.randint(2, 4))) for _ in X]
    images = rng.choice([s for s in SUBSPACES if len(rows_of(s)) in (2, 3)])
    on_it = [beta.compose(*images) for beta in betas]
    return [b - r + image.compose(*on_it) for b, r, image in zip(betas, on_it, images, strict=True)]


def parsed_rows(text):
    rows = []
    for relation in text.split(", "):
        row = [0] * len(X)
        for term in relation.replace(" - ", " + -").split(" + "):
            size = term[:-1].rstrip("*")
            row[NAMES.index(term[-1])] = int(size + "1" * (size in ("", "-")))
        rows.append(row)
    return rows


def form(images):
    return tuple(str(image.monoms()) for image in images)


SUBSPACES = list(subspaces(RATIOS))


@pytest.mark.parametrize("seed", range(int(os.environ.get("RGIC_FUZZ", 40))))
def test_the_search_agrees_with_brute_force(seed):
    betas = planted_flow(random.Random(seed))
    lines = [f"beta({name}) = {beta}" for name, beta in zip(NAMES, betas, strict=True)]
    model = rgic.loads("\n".join([f"real {', '.join(NAMES)}", *lines]))
    texts, notes = listed(model)
    found = list(map(parsed_rows, texts))
    stable = [images for images in SUBSPACES if is_stable(betas, images)]
    assert stable and not notes

    def is_union(rows):
        parts = [p for p in map(rows_of, stable) if len(p) < len(rows) == rank(rows + p)]
        return rank([row for part in parts for row in part]) == len(rows)

    assert not any(map(is_union, found))
    assert all(
        rank(a + b) > len(a) for a, b in itertools.combinations(found, 2) if len(a) == len(b)
    )
    for images in stable:
        rows = rows_of(images)
        in_family = sum(form(other) == form(images) for other in stable) >= len(RATIOS)
        if len(rows) > 1 and not is_union(rows) and not in_family:
            assert any(len(other) == len(rows) == rank(rows + other) for other in found), images


def test_the_two_doublet_relations_are_found_and_verify():
    model = rgic.load("2hdm")
    texts, notes = listed(model)
    assert "l1 - l2, l6 + l7, m11 + m22" in texts and not notes
    assert all(rgic.verify(model, *text.split(", "), stable=True) for text in texts)


def test_a_ratio_is_solved_for():
    model = rgic.loads("real x, y, z\nbeta(x) = z + x^2\nbeta(y) = 7/3*x*y\nbeta(z) = 4*x - 3*y")
    assert listed(model)[0] == ["x, y, z"]
    text = "real x, y, z\nbeta(x) = z + x^2\nbeta(y) = x*y\nbeta(z) = 7*x - 3*y"
    assert listed(rgic.loads(text))[0] == ["7*x - 3*y, z"]


def test_a_relation_between_conjugates():
    text = "complex z, w\nbeta(z) = z^2 + w*z + conj(w)\nbeta(w) = conj(z) + w^2*z"
    assert "z - conj(z), w - conj(w)" in listed(rgic.loads(text))[0]


def test_a_set_must_hold_for_every_value_of_a_symbol():
    text = "const N\nreal x, y, z\nbeta(x) = z/N + x^2\nbeta(y) = x*y\nbeta(z) = {}*x - y"
    assert listed(rgic.loads(text.format(2)))[0] == ["2*x - y, z"]
    assert listed(rgic.loads(text.format("N")))[0] == ["x, y, z"]


def test_the_size_and_the_variables_can_be_limited():
    model = rgic.load("2hdm")
    assert listed(model, 0) == ([], [])
    assert max(text.count(",") for text in listed(model, 2)[0]) == 1
    allowed = {i for i, v in enumerate(model._flow.variables) if "l6" in v.name or "l7" in v.name}
    assert listed(model, 4, allowed)[0] == ["l6, l7"]


def test_a_search_that_stops_short_says_so(monkeypatch):
    assert "tie no components" in listed(rgic.load("sm"))[1][0]
    monkeypatch.setattr(stable_sets, "WORK", 1000)
    assert "stopped short" in listed(rgic.load("2hdm"))[1][0]


def test_a_set_that_holds_only_modulo_the_prime_is_not_listed():
    text = "real x, y, z\nbeta(x) = 1 + z\nbeta(y) = {} + 2*z\nbeta(z) = x - y"
    assert listed(rgic.loads(text.format(1))) == (["x - y, z"], [])
    texts, notes = listed(rgic.loads(text.format(1 + stable_sets.packed.PRIME)))
    assert not texts and "failed their proof" in notes[0]


@pytest.mark.parametrize("name", ["sqcd", "sm", "mssm"])
def test_every_relation_that_a_search_lists_verifies_as_stable(name):
    model, result = searched(name)
    groups = [*([relation] for relation in result.stable), *result.stable_sets]
    assert result.stable and result.stable_sets
    assert all(rgic.verify(model, *g, let=result.definitions, stable=True) for g in groups)
