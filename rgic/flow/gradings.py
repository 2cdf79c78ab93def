"""Gradings: the integer weights of the variables under which all terms of the betas agree."""

import math
import random
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from rgic.flow.expand import expanded_betas
from rgic.flow.flow import Flow

Vector = dict[int, int]
_PRIME = 2**127 - 1


class Grading(NamedTuple):
    """A term of beta(x, n) has the grade of x, plus `shift`, plus (n - 1) times `step`."""

    weights: Vector  # by variable; zeros are left out
    shift: int
    step: int


def gradings(flow: Flow, loops: int = 1) -> list[Grading]:
    """Return a basis of the gradings that every order up to `loops` respects."""
    if ("gradings", loops) not in flow.memo:
        n = len(flow.variables)
        found = []
        for vector in null_lattice(n + 2, _conditions(flow, loops)):
            weights = {i: w for i, w in sorted(vector.items()) if i < n}
            if weights:
                found.append(Grading(weights, vector.get(n, 0), vector.get(n + 1, 0)))
        flow.memo["gradings", loops] = found
    return flow.memo["gradings", loops]


def _conditions(flow: Flow, loops: int) -> Iterator[Iterable[tuple[int, int]]]:
    n = len(flow.variables)
    for order in range(1, min(loops, flow.loops) + 1):
        for variable, beta in enumerate(expanded_betas(flow, order)):
            rest = ((variable, -1), (n, -1), (n + 1, 1 - order))
            for monomial in beta.terms if beta else ():
                constant = monomial and monomial[-1][0] >= n
                yield (tuple(p for p in monomial if p[0] < n) if constant else monomial) + rest


def null_lattice(size: int, conditions: Iterable[Iterable[tuple[int, int]]]) -> list[Vector]:
    """Return sparse integer vectors that span the solutions of sum(c*v[i]) = 0.

    A random member of the current solution space tells in a few steps whether a condition is
    new, so the cost is linear in the conditions, of which at most `size` are new.
    """
    rng = random.Random(0)
    probe = [rng.randrange(_PRIME) for _ in range(size)]
    basis: dict[int, Vector] = {i: {i: 1} for i in range(size)}
    holders = [{i} for i in range(size)]
    for condition in conditions:
        if not (miss := sum([probe[i] * c for i, c in condition]) % _PRIME):
            continue
        values: dict[int, int] = {}
        for i, c in condition:
            holders[i] = {j for j in holders[i] if i in basis.get(j, ())}
            for j in holders[i]:
                values[j] = values.get(j, 0) + c * basis[j][i]
        values = {j: value for j, value in values.items() if value}
        chosen = min(values, key=lambda j: (abs(values[j]), len(basis[j]), -j))
        pivot, lead = basis.pop(chosen), values.pop(chosen)
        scale = miss * pow(lead, -1, _PRIME)
        for i, weight in pivot.items():
            probe[i] = (probe[i] - scale * weight) % _PRIME
            holders[i] |= values.keys()
        for j, value in values.items():
            basis[j] = _combine(basis[j], lead, pivot, -value)
    return list(basis.values())


def _combine(a: Vector, x: int, b: Vector, y: int) -> Vector:
    total = {i: w for i in a.keys() | b.keys() if (w := x * a.get(i, 0) + y * b.get(i, 0))}
    content = math.gcd(*total.values()) * (1 if total[min(total)] > 0 else -1)
    return {i: w // content for i, w in total.items()}
