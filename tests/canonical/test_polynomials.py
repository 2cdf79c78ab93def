import itertools
import random
from fractions import Fraction
from math import factorial

import pytest

from rgic.canonical.permutations import cycles, orbits
from rgic.canonical.polynomials import canonical_form, classes, renaming
from rgic.errors import RgicError

pytestmark = pytest.mark.parametrize("method", ["graph", "pak"])


def renamed(polynomial, names, images):
    source = {images.get(name, name): k for k, name in enumerate(names)}
    return {tuple(e[source[name]] for name in names): c for e, c in polynomial.items()}


def renamings(groups):
    for choice in itertools.product(*map(itertools.permutations, groups)):
        yield dict(zip(itertools.chain(*groups), itertools.chain(*choice), strict=True))


def generated(generators, names):
    elements = [tuple(names)]
    seen = set(elements)
    for element in elements:
        fresh = {tuple(g.get(name, name) for name in element) for g in generators} - seen
        seen |= fresh
        elements += fresh
    return seen


def random_polynomial(rng, names, planted):
    """A few terms, closed under a planted permutation."""
    polynomial = {}
    for _ in range(rng.randint(1, 3)):
        orbit = {tuple(rng.choice([0, 0, 1, 1, 2, -1]) for _ in names): rng.choice([1, 1, -1, 2])}
        while not orbit.keys() <= polynomial.keys():
            polynomial |= orbit
            orbit = renamed(orbit, names, planted)
    return polynomial


def shuffled(rng, groups):
    return {a: b for g in groups for a, b in zip(g, rng.sample(g, len(g)), strict=True)}


@pytest.mark.parametrize("seed", range(42))
def test_group_and_form_agree_with_brute_force(method, seed):
    rng = random.Random(seed)
    names = list("abcdefg"[: 1 + seed % 7])
    cut, end = sorted(rng.choices(range(len(names) + 1), k=2)) if seed % 2 else (0, len(names))
    groups = [names[:cut], names[cut:end]]
    planted = shuffled(rng, groups)
    system = [random_polynomial(rng, names, planted) for _ in range(rng.randint(1, 2))]
    form = canonical_form(system, names, groups, method=method)

    fixing = [g for g in renamings(groups) if all(renamed(p, names, g) == p for p in system)]
    assert form.group_order == len(fixing)
    assert generated(form.generators, names[:end]) == {tuple(g.values()) for g in fixing}

    images = shuffled(rng, groups)
    other = [renamed(p, names, images) for p in system]
    found = renaming(form, canonical_form(other, names, groups, method=method))
    assert [renamed(p, names, found) for p in system] == other

    other[0] = renamed(other[0], names, shuffled(rng, [names]))
    same = any([renamed(p, names, g) for p in system] == other for g in renamings(groups))
    assert (canonical_form(other, names, groups, method=method).key == form.key) == same


@pytest.mark.parametrize("seed", range(24))
def test_sets_and_factors_agree_with_brute_force(method, seed):
    rng = random.Random(seed)
    names, ordered, up_to_factor = list("abcd"), seed % 3 == 0, seed % 3 != 1
    first = random_polynomial(rng, names, shuffled(rng, [names]))
    system = [
        first,
        renamed(first, names, shuffled(rng, [names])),
        {(1, 0, 0, 0): 1, (0, 1, 0, 0): -1},
    ]

    def meaning(polynomials):
        scales = [p[max(p)] if up_to_factor else 1 for p in polynomials]
        listed = [
            sorted((e, Fraction(c, s)) for e, c in p.items())
            for p, s in zip(polynomials, scales, strict=True)
        ]
        return listed if ordered else sorted(listed)

    options = {"method": method, "ordered": ordered, "up_to_factor": up_to_factor}
    form = canonical_form(system, names, **options)
    moved = [[renamed(p, names, g) for p in system] for g in renamings([names])]
    assert form.group_order == sum(meaning(other) == meaning(system) for other in moved)
    other = rng.choice(moved)[:: 1 if ordered else -1]
    other[0] = {e: c * (Fraction(-2, 3) if up_to_factor else 1) for e, c in other[0].items()}
    assert canonical_form(other, names, **options).key == form.key


def test_groups_of_variables(method):
    names = ["s", "x", "y", "m1", "m2"]
    one = {(1, 1, 0, 0, 0): 1, (0, 0, 1, 1, 0): 1, (0, 0, 0, 0, 1): 2}
    two = {(1, 0, 1, 0, 0): 1, (0, 1, 0, 0, 1): 1, (0, 0, 0, 1, 0): 2}
    for groups, found in ([["x", "y"], ["m1", "m2"]], [[0, 1]]), ([["x", "y"]], [[0], [1]]):
        keys = [canonical_form([p], names, groups, method=method).key for p in (one, two)]
        assert classes(keys) == found
    with pytest.raises(RgicError, match="disjoint"):
        canonical_form([one], names, [["x"], ["x"]], method=method)


def test_sectors_keep_the_values_of_their_coefficients(method):
    pairs = [(1, 2), (1, 3), (2, 1), (Fraction(1, 2), 1), (3, 1)]
    forms = [canonical_form([{(1, 0): a, (0, 1): b}], "xy", method=method) for a, b in pairs]
    assert classes(form.key for form in forms) == [[0, 2], [1, 4], [3]]


def test_betas_move_with_their_variables(method):
    rotation = [{(0, 1, 0): 1}, {(0, 0, 1): 1}, {(1, 0, 0): 1}]
    form = canonical_form(rotation, "xyz", method=method, attached="xyz")
    assert form.group_order == 3
    assert cycles(form.generators[0]) in ("(x y z)", "(x z y)")
    assert orbits("wxyz", form.generators) == [["w"], ["x", "y", "z"]]
    assert canonical_form(rotation, "xyz", method=method, attached="yzx").group_order == 6


def test_large_groups_and_empty_input(method):
    names = [f"x{k}" for k in range(25)]
    powers = {tuple(10**30 * (i == k) for i in range(25)): 1 for k in range(25)}
    assert canonical_form([powers], names, method=method).group_order == factorial(25)
    assert canonical_form([{}], "xyz", method=method).group_order == 6
    assert canonical_form([{(): 2}], [], method=method).group_order == 1
