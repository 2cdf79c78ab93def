"""Derivatives of sums, components in theta, and conjugation."""

from collections.abc import Callable, Iterable, Iterator
from fractions import Fraction
from math import factorial
from typing import NamedTuple

from rgic.canonical.indexed import Index
from rgic.errors import RgicError
from rgic.superspace.algebra.budget import require
from rgic.superspace.algebra.covariant import apply_to_last, covariant, partial_of, unwind
from rgic.superspace.algebra.objects import (
    CONJUGATE_KIND,
    DOTTED,
    EPS,
    LORENTZ,
    METRIC,
    SIGMA,
    SPINOR,
    SQRT2,
    SUPERFIELDS,
    THETA,
    THETABAR,
    Factor,
    Head,
    I,
    Kind,
    Role,
    fresh,
)
from rgic.superspace.algebra.terms import (
    Raw,
    Sum,
    add,
    collect,
    multiply,
    raw,
    scaled,
    term,
    theta_degree,
)

_COORDINATE = {SPINOR: THETA, DOTTED: THETABAR}
_DEPEND_ON_X = (Role.FIELD, *SUPERFIELDS)


class Derivative(NamedTuple):
    """`grassmann` times d/dtheta plus `shift` times i sigma^m thetabar d_m, or the dotted ones."""

    kind: Kind
    grassmann: int = 0
    shift: int = 0


DERIVATIVES = {
    "partial": Derivative(LORENTZ),
    "D": Derivative(SPINOR, 1, 1),
    "Q": Derivative(SPINOR, 1, -1),
    "dtheta": Derivative(SPINOR, 1, 0),
    "Dbar": Derivative(DOTTED, -1, -1),
    "Qbar": Derivative(DOTTED, -1, 1),
    "dthetabar": Derivative(DOTTED, 1, 0),
}


def differentiate(name: str, index: Index, terms: Iterable[Raw]) -> Sum:
    """Apply a derivative from the left, by Leibniz's rule."""
    derivative = DERIVATIVES[name]

    def results() -> Iterator[Raw]:
        for coefficient, constants, factors in terms:
            for k, factor in enumerate(factors):
                for scale, more, replacement in _of_factor(derivative, index, factor):
                    replaced = (*factors[:k], *replacement, *factors[k + 1 :])
                    yield coefficient * scale, constants + more, replaced
                if factor[0].odd and derivative.kind is not LORENTZ:
                    coefficient = -coefficient

    return collect(results())


def squared(name: str, terms: Sum) -> Sum:
    """Apply a derivative twice, summed: the outer index is up, or down if it is dotted."""
    outer = fresh() * (-1 if DERIVATIVES[name].kind is DOTTED else 1)
    return differentiate(name, outer, raw(differentiate(name, "#", raw(terms)), {"#": -outer}))


def lowest(terms: Sum) -> Sum:
    """Set theta and thetabar to zero."""
    return collect(
        (c, constants, [(_at_origin(head), indices) for head, indices in factors])
        for c, constants, factors in raw(terms)
        if theta_degree(factors) == (0, 0)
    )


def f_term(terms: Sum) -> Sum:
    """Return the coefficient of theta theta."""
    return scaled(Fraction(-1, 4), lowest(squared("dtheta", _reaching(terms, (2, 0)))))


def d_term(terms: Sum) -> Sum:
    """Return the coefficient of theta theta thetabar thetabar."""
    return scaled(Fraction(-1, 4), f_term(squared("dthetabar", _reaching(terms, (2, 2)))))


def expand(terms: Sum) -> Sum:
    """Write out the dependence on theta and thetabar, as a Taylor series."""
    parts = []
    steps: list[tuple[Kind, str]] = []
    for i in range(3):
        taken, current = list(steps), terms
        for j in range(3):
            part = lowest(current)
            for kind, index in reversed(taken):
                part = multiply(term(1, (_COORDINATE[kind], (index,))), part, {index: True})
            parts.append(scaled(Fraction(1, factorial(i) * factorial(j)), part))
            taken.append((DOTTED, f"#dotted{j}"))
            current = differentiate("dthetabar", taken[-1][1], raw(current)) if j < 2 else {}
        steps.append((SPINOR, f"#spinor{i}"))
        terms = differentiate("dtheta", steps[-1][1], raw(terms)) if i < 2 else {}
    return add(*parts)


def conjugate(terms: Sum) -> Sum:
    """Conjugate a sum without free spinor indices. This reverses the order of factors."""

    def results() -> Iterator[Raw]:
        for coefficient, constants, factors in raw(terms):
            powers = tuple((h if h in (I, SQRT2) else _conjugate_head(h), n) for h, n in constants)
            products: list[Raw] = [(-coefficient if (I, 1) in powers else coefficient, powers, ())]
            for factor in reversed(factors):
                products = [
                    (c * scale, held + more, (*before, *replacement))
                    for scale, more, replacement in _conjugate_factor(factor)
                    for c, held, before in products
                ]
                require(len(products) * len(factors))
            yield from products

    return collect(results())


FUNCTIONS: dict[str, Callable[[Sum], Sum]] = {
    "D2": lambda terms: squared("D", terms),
    "Dbar2": lambda terms: squared("Dbar", terms),
    "box": lambda terms: squared("partial", terms),
    "lowest": lowest,
    "Fterm": f_term,
    "Dterm": d_term,
    "conj": conjugate,
    "expand": expand,
}


def _of_factor(derivative: Derivative, index: Index, factor: Factor) -> list[Raw]:
    head, indices = factor
    kind, grassmann, shift = derivative
    if head is _COORDINATE.get(kind):
        return [(grassmann, (), [(METRIC[kind], (index, indices[0]))])]
    if head.field.role not in _DEPEND_ON_X:
        return []
    if kind is LORENTZ:
        return [(1, (), [partial_of(factor, index)])]
    found: list[Raw] = []
    if head.live:  # trade d/dtheta for D
        sign = grassmann if kind is SPINOR else -grassmann
        found = [(sign * c, more, factors) for c, more, factors in covariant(kind, index, factor)]
        shift -= grassmann
    if shift:
        m, dummy = fresh(), fresh()
        sigma = (SIGMA, (m, index, -dummy) if kind is SPINOR else (m, -dummy, index))
        coordinate = (_COORDINATE[CONJUGATE_KIND[kind]], (dummy,))
        found.append((shift, ((I, 1),), [sigma, coordinate, partial_of(factor, -m)]))
    return found


def _at_origin(head: Head) -> Head:
    return head.field.head(head.d, head.dbar, head.partials, lowest=True) if head.live else head


def _reaching(terms: Sum, degree: tuple[int, int]) -> Sum:
    """Keep the terms that can have a part of this degree in theta and thetabar."""
    return {
        (constants, factors): c
        for (constants, factors), c in terms.items()
        if theta_degree(factors) == degree
        or (theta_degree(factors)[1] <= degree[1] and any(head.live for head, _ in factors))
    }


def _conjugate_head(head: Head) -> Head:
    if head.field.conjugate is None:
        message = f"`{head.field.name}` is declared real, but conjugation changes its indices"
        raise RgicError(message, hint="declare it complex")
    return head.field.conjugate.head(partials=head.partials)


def _conjugate_factor(factor: Factor) -> list[Raw]:
    head, indices = factor
    if head is SIGMA:
        return [(1, (), [(SIGMA, (indices[0], indices[2], indices[1]))])]
    if head is EPS or head is METRIC[LORENTZ]:
        return [(-1 if head is EPS else 1, (), [factor])]
    if head in (THETA, THETABAR):
        return [(1, (), [(_COORDINATE[CONJUGATE_KIND[head.kinds[0]]], indices)])]
    (base, indices), derivatives = unwind(factor)
    found: list[Raw] = [(1, (), [(_conjugate_head(base), indices)])]
    odd = base.odd
    for kind, index in derivatives:  # conj(D X) is Dbar conj(X) for an even X, and minus it else
        applied = apply_to_last(CONJUGATE_KIND[kind], index, found)
        found, odd = [(-c if odd else c, more, factors) for c, more, factors in applied], not odd
    if head.lowest:
        return [(c, more, [(_at_origin(h), held) for h, held in fs]) for c, more, fs in found]
    return found
