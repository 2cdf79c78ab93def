"""Solve few buckets of each orbit under the flow's symmetries, and map the results to the rest."""

import random
from collections.abc import Mapping, Sequence

from rgic.flow.flow import Flow
from rgic.solver.ansatz import Grades
from rgic.solver.terms import Candidate, Term

Permutation = Sequence[int]
_PRODUCTS = 48  # with k permutations to try, about one bucket in k is solved in a large orbit


def symmetry_generators(flow: Flow, signs: Mapping[int, int]) -> list[Permutation]:
    """Return permutations of the variables that fix the one-loop flow and the ansatz."""
    from rgic.symmetry.graph import find_symmetries  # igraph is slow to load
    from rgic.symmetry.system import System

    generators = find_symmetries(System(flow, 1)).generators
    return [
        [moved.get(v, v) for v in range(len(flow.variables))]
        for moved in generators
        if all(signs.get(v) == signs.get(image) for v, image in moved.items())
    ]


def with_products(generators: list[Permutation]) -> list[Permutation]:
    """Return the generators, and the distinct stops of a random walk through their group."""
    found, rng = list(map(tuple, generators)), random.Random(0)
    for _ in range(_PRODUCTS if generators else 0):
        product = found[-1]
        for step in rng.choices(generators, k=rng.randint(10, 20)):
            product = tuple(step[v] for v in product)
        found.append(product)
    return list(dict.fromkeys(found))


def whole_orbits(
    candidates: list[Candidate], generators: list[Permutation], grades: Grades
) -> list[Candidate]:
    """Return the solutions of the solved buckets, and of every bucket that those map to."""
    buckets: dict[int, list[Candidate]] = {}
    for candidate in candidates:
        buckets.setdefault(_grade(candidate, grades), []).append(candidate)
    pending = sorted(buckets)
    for grade in pending:  # which grows meanwhile
        for permutation in generators:
            image = _grade(_mapped(buckets[grade][0], permutation), grades)
            if image not in buckets:
                buckets[image] = [_mapped(candidate, permutation) for candidate in buckets[grade]]
                pending.append(image)
    return [candidate for bucket in buckets.values() for candidate in bucket]


def _grade(candidate: Candidate, grades: Grades) -> int:
    return grades.grade(next(iter(candidate.residues)).monomial)


def _mapped(candidate: Candidate, permutation: Permutation) -> Candidate:
    return Candidate(
        {
            Term(0, tuple(sorted((permutation[v], n) for v, n in term.monomial))): c
            for term, c in candidate.residues.items()
        }
    )
