"""Find factors from the trajectories that stay on them, where the pencil is singular.

A trajectory that starts on f = 0 stays there, so f is in the kernel of the matrix of Taylor
coefficients of an ansatz along it. On a random line, that matrix therefore loses rank where the
line meets a factor: at the common roots of its minors, which are polynomials on the line.
"""

from collections.abc import Callable, Iterator

import numpy as np
from flint import nmod_poly

from rgic.flow.expand import expanded_betas
from rgic.flow.flow import Flow
from rgic.flow.polynomials import Monomial, degree, times
from rgic.kernels.base import Ints
from rgic.kernels.series import determinant_polynomial, trajectory_series
from rgic.solver.field import Field
from rgic.solver.linear import entrywise, nullspace, pivots, product, writable

_HIGHEST_DEGREE = 40
_LONGEST_GCD = 600
_SMALL_SPACE = 20


class Trajectories:
    """The flow of the variables that some monomials hold, and of those that their betas need."""

    def __init__(self, flow: Flow, field: Field, monomials: list[Monomial]) -> None:
        self._field, self._met, self._steps = field, set[str](), 0
        n, betas = len(flow.variables), expanded_betas(flow, 1)
        self._terms: dict[int, list[tuple[Monomial, int]]] = {}
        pending = {v for monomial in monomials for v, _ in monomial}
        while pending:
            beta = betas[v := pending.pop()]
            assert beta is not None
            scale = pow(field.value(beta.denominator), -1, field.prime)
            self._terms[v] = []
            for monomial, c in beta.terms.items():
                running = tuple(pair for pair in monomial if pair[0] < n)
                value = field.value({monomial[len(running) :]: c}) * scale % field.prime
                self._terms[v].append((running, value))
                pending |= dict(running).keys() - self._terms.keys()
        self._terms = dict(sorted(self._terms.items()))
        self._used = {m for terms in self._terms.values() for m, _ in terms}
        self._growth = max(max(map(degree, self._used), default=1) - 1, 0)

    def cost(self, monomials: list[Monomial]) -> float:
        """Return about how many multiplications `candidates` takes."""
        if self._growth > _HIGHEST_DEGREE:
            return float("inf")
        m, points = len(monomials), self._points(monomials, len(monomials))
        return points * (len(self._used | set(monomials)) * m * m / 2 + m**3 + 3 * points)

    def candidates(
        self, monomials: list[Monomial], accept: Callable[[Ints], bool], steps: int
    ) -> None:
        """Offer the coefficients of polynomials to `accept`, which tells if one is a new factor.

        A place where the first line meets a factor is not looked at again for higher degrees.
        Each place gets at most `steps` steps of narrowing.
        """
        for place, basis in self._subspaces(monomials, np.eye(len(monomials), dtype=np.int64), 0):
            self._steps = steps
            if sum(map(accept, self._narrowed(monomials, basis, 1))) and place:
                self._met.add(place)

    def _narrowed(self, monomials: list[Monomial], basis: Ints, line: int) -> Iterator[Ints]:
        """Where invariants confine trajectories further, other lines tell the factors apart."""
        self._steps -= 1
        if len(basis) == 1:
            yield basis[0]
        elif 1 < len(basis) <= _SMALL_SPACE and self._steps > 0:
            for _, smaller in self._subspaces(monomials, basis, line):
                if len(smaller) < len(basis):
                    yield from self._narrowed(monomials, smaller, line + 1)

    def _subspaces(
        self, monomials: list[Monomial], basis: Ints, line: int
    ) -> Iterator[tuple[str, Ints]]:
        """Yield the parts of a space that vanish on trajectories, each with its place on a line."""
        p, m = self._field.prime, len(basis)

        def series(places: list[int] | range, length: int) -> Ints:
            found = self._series(monomials, places, length, line)
            if m == len(monomials):
                return found
            return product(found.reshape(-1, len(monomials)), basis.T, p).reshape(-1, length, m)

        (generic,) = series([p // 3], m + 1)
        if len(kernel := nullspace(generic, p)):  # a rational invariant: every point is on a factor
            yield "", product(kernel, basis, p)
        if not (rank := m - len(kernel)):
            return
        matrices, top = (
            series(range(self._points(monomials, rank)), rank + 1),
            max(map(degree, monomials)),
        )
        first, last = pivots(generic, p), m - 1 - pivots(generic[:, ::-1], p)
        minors = (matrices[:, :rank, first], np.delete(matrices, rank - 1, axis=1)[:, :, last])
        a, b = (
            nmod_poly(determinant_polynomial(writable(minor), p).tolist(), p) for minor in minors
        )
        for part, _ in a.gcd(b).factor_squarefree()[1] if a != 0 else ():
            for place, _ in part.factor()[1] if part.degree() <= _LONGEST_GCD else ():
                if place.degree() <= top and str(place) not in self._met:
                    reduced = _modulo(matrices[: top + rank * self._growth + 1], place, p)
                    yield str(place), product(nullspace(reduced, p), basis, p)

    def _points(self, monomials: list[Monomial], rank: int) -> int:
        """Return a bound on the degree of a minor, plus one."""
        top = max(map(degree, monomials))
        return rank * top + self._growth * (rank * (rank - 1) // 2 + 1) + 1

    def _series(
        self, monomials: list[Monomial], places: list[int] | range, length: int, line: int
    ) -> Ints:
        p, n = self._field.prime, len(self._terms)
        number: dict[Monomial, int] = {((v, 1),): i for i, v in enumerate(self._terms)} | {(): n}
        products: list[tuple[int, int]] = []

        def index(monomial: Monomial) -> int:
            if monomial not in number:
                last = ((monomial[-1][0], 1),)
                products.append((index(times(monomial, last, -1)), number[last]))
                number[monomial] = len(number)
            return number[monomial]

        betas = [(i, index(m), c) for i, terms in enumerate(self._terms.values()) for m, c in terms]
        wanted = np.array([index(monomial) for monomial in monomials], np.int64)
        steps = np.repeat(np.array(places, np.int64)[:, None], n, axis=1)
        start, direction = np.random.default_rng([p, 3, line]).integers(1, p, (2, n))
        points = (start + entrywise(steps, direction, p)) % p
        arrays = writable(np.reshape(products, (-1, 2))), writable(np.reshape(betas, (-1, 3)))
        return trajectory_series(points, *arrays, wanted, length, p)


def _modulo(matrices: Ints, place: nmod_poly, p: int) -> Ints:
    """Reduce the polynomial matrix with these values at 0, 1, ..., and stack its coefficients."""
    count, weights, binomial = len(matrices), [], 1
    for s in range(count):  # Lagrange's basis, up to a common factor
        inverse = nmod_poly([-s, 1], p).xgcd(place)[1] * (binomial % p)
        weights.append([int(inverse[k]) for k in range(place.degree())])
        binomial = -binomial * (count - 1 - s) // (s + 1)
    combined = product(np.array(weights, np.int64).T, matrices.reshape(count, -1), p)
    return combined.reshape(-1, matrices.shape[2])
