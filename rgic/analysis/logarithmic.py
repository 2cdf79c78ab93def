"""Relations sum a f + sum b log f = constant: products with any exponents, and logarithms."""

import random
from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from rgic.analysis.boundary import Boundary
from rgic.analysis.coordinates import Vector, combination
from rgic.analysis.expressions import power_product
from rgic.analysis.relations import whole
from rgic.analysis.samples import Sampler, dependencies, small_fraction
from rgic.analysis.vanishing import formal_ring
from rgic.errors import RgicError
from rgic.language import build, ir

_ATTEMPTS = 4
_WRITTEN_OUT = 60  # bits of a constant that is printed as a number, not as powers of primes


class Logarithmic(NamedTuple):
    plain: Vector  # a
    logs: Vector  # b


def logarithmic_relations(boundary: Boundary, nodes: Sequence[ir.Expr]) -> list[Logarithmic]:
    """Return a basis of the combinations whose gradient vanishes. No function may be zero."""
    n, sampler = len(nodes), Sampler(boundary, 320, 2 * len(nodes) + 2)
    gradients = sampler.gradients(nodes, 1)[:, 0, :]
    inverses = np.array([sampler.values(ir.Reciprocal(arg=node)) for node in nodes]).T
    matrix = np.hstack([gradients * inverses % sampler.prime, gradients])
    found = []
    for vector in dependencies(matrix, sampler.prime).values():
        lifted = [small_fraction(vector.get(j, 0), sampler.prime) for j in range(2 * n)]
        if len(values := [x for x in lifted if x is not None]) == 2 * n:
            values = whole(values)
            found.append(Logarithmic(values[n:], values[:n]))
    return found


def candidates(
    boundary: Boundary, nodes: Sequence[ir.Expr], relation: Logarithmic
) -> Iterator[tuple[ir.Expr, ir.Expr]]:
    """Yield two sides that may be equal. The constant is taken at points of small numbers."""
    plain = combination(relation.plain, nodes)
    powers = [(node, int(b)) for node, b in zip(nodes, relation.logs, strict=True) if b]
    factors = power_product(build.monomial(powers), boundary.flow.scope)
    split = [build.multiply([build.number(n), build.call("log", base)]) for base, n in factors]
    rng = random.Random(0)
    for _ in range(_ATTEMPTS):
        if (constant := _value(boundary, build.add([plain, *split]), rng)) is None:
            continue
        if any(relation.plain):
            logs = combination(relation.logs, [build.call("log", node) for node in nodes])
            yield build.add([plain, logs]), constant
        elif (primes := _exponentiated(constant, boundary)) is not None:
            left, right = (
                build.monomial([(x, s * n) for x, n in [*primes, *powers] if s * n > 0])
                for s in (1, -1)
            )
            yield from ((left, right), (left, build.negative(right)))


def _value(boundary: Boundary, node: ir.Expr, rng: random.Random) -> ir.Expr | None:
    ring = formal_ring(boundary, node)
    point = boundary.point(ring, lambda _: ring.number(rng.randint(1, 12)))
    try:
        return ring.expression(point.evaluator.scalar(node))
    except RgicError:
        return None


def _exponentiated(constant: ir.Expr, boundary: Boundary) -> list[tuple[ir.Expr, int]] | None:
    """Return exp(-constant) as a product of powers, up to its sign."""
    scope, found = boundary.flow.scope, []
    for term in constant.terms if isinstance(constant, ir.Sum) else [constant]:
        scale, base = Fraction(1), None
        for factor, n in power_product(term, scope):
            if isinstance(factor, ir.Call):
                base = factor.arg
            else:
                scale *= (scope.rational(factor) or Fraction(0)) ** n
        if scale and (base is None or scale.denominator > 1):
            return None
        if scale and base is not None and (value := scope.rational(base)) != -1:
            small = value is not None and int(value).bit_length() * abs(scale) <= _WRITTEN_OUT
            if small and value is not None:
                base, scale = build.number(value ** abs(int(scale))), scale / abs(scale)
            found.append((base, -int(scale)))
    return found
