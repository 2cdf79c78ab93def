"""Gauge factors, their representations, and the invariant tensors of up to three fields.

Fields are canonically normalised, and the generators of a fundamental have Tr(T^a T^b) = delta/2.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import Enum
from fractions import Fraction
from typing import NamedTuple


class Rep(Enum):
    """A representation of SU(N), by its name in a theory file."""

    SINGLET = "singlet"
    FUNDAMENTAL = "fundamental"
    ANTIFUNDAMENTAL = "antifundamental"
    ADJOINT = "adjoint"
    SYMMETRIC = "symmetric"
    SYMMETRIC_BAR = "symmetric bar"
    ANTISYMMETRIC = "antisymmetric"
    ANTISYMMETRIC_BAR = "antisymmetric bar"


Charge = Rep | Fraction
_PAIRS = (
    (Rep.FUNDAMENTAL, Rep.ANTIFUNDAMENTAL),
    (Rep.SYMMETRIC, Rep.SYMMETRIC_BAR),
    (Rep.ANTISYMMETRIC, Rep.ANTISYMMETRIC_BAR),
)
_BAR = {a: b for pair in _PAIRS for a, b in (pair, pair[::-1])}
_EQUIVALENT = {
    2: {
        Rep.ANTIFUNDAMENTAL: Rep.FUNDAMENTAL,
        Rep.SYMMETRIC: Rep.ADJOINT,
        Rep.SYMMETRIC_BAR: Rep.ADJOINT,
        Rep.ANTISYMMETRIC: Rep.SINGLET,
        Rep.ANTISYMMETRIC_BAR: Rep.SINGLET,
    },
    3: {Rep.ANTISYMMETRIC: Rep.ANTIFUNDAMENTAL, Rep.ANTISYMMETRIC_BAR: Rep.FUNDAMENTAL},
    4: {Rep.ANTISYMMETRIC_BAR: Rep.ANTISYMMETRIC},
}


class Invariant(NamedTuple):
    """An invariant tensor: the sum of its squared entries, and the slots where it is odd.

    It is even under every other exchange of equal representations. `name` tells apart the
    invariants of the same representations, which are orthogonal.
    """

    norm: Fraction
    odd: tuple[int, ...] = ()
    name: str = ""


class RepData(NamedTuple):
    """Dimension, Dynkin index, cubic anomaly, and number of upper less lower indices."""

    dimension: int
    dynkin: Fraction
    anomaly: int
    boxes: int


@dataclass(frozen=True)
class Abelian:
    """A U(1) whose generator is sqrt(normalisation) times the charge."""

    coupling: str
    normalisation: Fraction
    dimension = 1
    adjoint_casimir = 0

    def __str__(self) -> str:
        return f"U(1) of {self.coupling}"

    def size(self, charge: Charge) -> int:
        return 1

    def casimir(self, charge: Charge) -> Fraction:
        assert isinstance(charge, Fraction)
        return self.normalisation * charge**2

    def invariants(self, charges: Sequence[Charge]) -> list[Invariant]:
        total = sum(charge for charge in charges if isinstance(charge, Fraction))
        return [] if total else [Invariant(Fraction(1))]


@dataclass(frozen=True)
class Unitary:
    """SU(n). Representations that are equivalent at this n are given by `standard`."""

    coupling: str
    n: int

    def __str__(self) -> str:
        return f"SU({self.n}) of {self.coupling}"

    @property
    def dimension(self) -> int:
        return self.n**2 - 1

    @property
    def adjoint_casimir(self) -> int:
        return self.n

    def standard(self, rep: Rep) -> Rep:
        return _EQUIVALENT.get(self.n, {}).get(rep, rep)

    def conjugate(self, rep: Rep) -> Rep:
        return self.standard(_BAR.get(rep, rep))

    def data(self, rep: Charge) -> RepData:
        assert isinstance(rep, Rep)
        n = self.n
        table = {
            Rep.SINGLET: RepData(1, Fraction(0), 0, 0),
            Rep.ADJOINT: RepData(n**2 - 1, Fraction(n), 0, 0),
            Rep.FUNDAMENTAL: RepData(n, Fraction(1, 2), int(n > 2), 1),
            Rep.SYMMETRIC: RepData(n * (n + 1) // 2, Fraction(n + 2, 2), n + 4, 2),
            Rep.ANTISYMMETRIC: RepData(n * (n - 1) // 2, Fraction(n - 2, 2), n - 4, 2),
        }
        if rep in table:
            return table[rep]
        mirror = table[_BAR[rep]]
        return mirror._replace(anomaly=-mirror.anomaly, boxes=-mirror.boxes)

    def size(self, rep: Charge) -> int:
        return self.data(rep).dimension

    def casimir(self, rep: Charge) -> Fraction:
        return self.data(rep).dynkin * self.dimension / self.size(rep)

    def invariants(self, charges: Sequence[Charge]) -> list[Invariant]:
        """Return the covered invariants of these representations, in this order."""
        reps = {i: r for i, r in enumerate(charges) if isinstance(r, Rep) and r != Rep.SINGLET}
        if len(reps) == 3:
            return self._cubic(list(reps.values()))
        if len(reps) == 2:
            first, second = reps.values()
            if second == self.conjugate(first):
                odd = tuple(reps) if first == second == Rep.FUNDAMENTAL else ()
                return [Invariant(Fraction(self.size(first)), odd)]
        return [] if reps else [Invariant(Fraction(1))]

    def _cubic(self, reps: list[Rep]) -> list[Invariant]:
        n = self.n

        def slots(rep: Rep) -> tuple[int, ...]:
            return tuple(i for i, other in enumerate(reps) if other == rep)

        if len(slots(Rep.ADJOINT)) == 3:
            f = Invariant(Fraction(n * self.dimension), (0, 1, 2), "f")
            d = Invariant(Fraction((n**2 - 4) * self.dimension, n), (), "d")
            return [f] if n == 2 else [d, f]
        if len(slots(Rep.ADJOINT)) == 1:  # the generators
            first, second = (rep for rep in reps if rep != Rep.ADJOINT)
            if second != self.conjugate(first):
                return []
            odd = slots(first) if first == second == Rep.ANTISYMMETRIC else ()
            return [Invariant(self.data(first).dynkin * self.dimension, odd)]
        for up, down in (_PAIRS[0], _PAIRS[0][::-1]):
            side = int(up == Rep.ANTIFUNDAMENTAL)
            even_pair, odd_pair = _PAIRS[1][side], self.standard(_PAIRS[2][side])
            if n == 3 and len(slots(up)) == 3:
                return [Invariant(Fraction(6), (0, 1, 2))]
            if len(slots(down)) == 2 and even_pair in reps:
                return [Invariant(Fraction(self.size(even_pair)))]
            if n > 3 and len(slots(down)) == 2 and odd_pair in reps:
                return [Invariant(Fraction(self.size(odd_pair)), slots(down))]
            if n == 5 and len(slots(odd_pair)) == 2 and up in reps:
                return [Invariant(Fraction(120))]
        return []


Group = Abelian | Unitary
