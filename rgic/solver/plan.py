"""The sizes of the ansatz: as the settings give them, or else as the model can afford."""

from collections.abc import Sequence
from math import comb
from typing import NamedTuple

from rgic.config import Search

SMALL, MEDIUM = 12, 40  # variables
_MONOMIALS = 5_000_000  # in a default ansatz
_PAIRS = 2  # a term with this many variables is not bounded by `max_degree`


class Shape(NamedTuple):
    """A set of monomials. The degree counts negative powers by their size."""

    max_term: int
    max_power: int
    max_degree: int
    exempt: int = 0  # monomials with at most this many variables may have any degree

    def count(self, signs: Sequence[int]) -> int:
        """Return its size, for variables that take powers of one sign (1) or of both (2)."""
        choices = [1]  # of variables and signs, by their number
        for sign in signs:
            pairs = zip([*choices, 0], [0, *choices], strict=True)
            choices = [a + sign * b for a, b in pairs][: self.max_term + 1]
        return sum(n * self._exponents(k) for k, n in enumerate(choices) if k)

    def _exponents(self, k: int) -> int:
        if k <= self.exempt or k * self.max_power <= self.max_degree:
            return self.max_power**k
        rooms = (self.max_degree - j * self.max_power for j in range(k + 1))
        return sum(
            (-1) ** j * comb(k, j) * comb(room, k) for j, room in enumerate(rooms) if room > 0
        )


def sum_shape(settings: Search, signs: Sequence[int], gradings: int) -> Shape:
    """Return the monomials of the polynomial search.

    Gradings split the system into small buckets, so a graded model affords more monomials.
    """
    n = len(signs)
    terms = min(settings.max_term or (6 if n <= SMALL else 3 if n <= MEDIUM else 2), max(n, 1))
    pairs = [Shape(2, power, 2 * power) for power in (8, 4, 2)]
    power = settings.max_power or next((s[1] for s in pairs if s.count(signs) <= _MONOMIALS), 2)
    if settings.max_degree:
        return Shape(terms, power, settings.max_degree, _PAIRS)
    if settings.max_term or terms <= _PAIRS:
        return Shape(terms, power, terms * power, _PAIRS)
    budget = 1500 * 5 ** min(gradings, 2)
    degree = next((d for d in range(12, 4, -1) if Shape(terms, power, d).count(signs) <= budget), 4)
    return Shape(terms, power, degree, _PAIRS)


def factor_shape(settings: Search, variables: int, sums: Shape) -> Shape:
    """Return the monomials of the search for factors."""
    terms = sums.max_term if settings.max_term or variables <= SMALL else min(sums.max_term, 2)
    shapes = [Shape(terms, sums.max_power, degree) for degree in (6, 5, 4, 3, 2)]
    fitting = (
        shape.max_degree
        for shape, budget in zip(shapes, (100, 150, 1500, 20_000, None), strict=True)
        if budget is None or shape.count([1] * variables) <= budget
    )
    return Shape(terms, sums.max_power, settings.factor_degree or next(fitting))
