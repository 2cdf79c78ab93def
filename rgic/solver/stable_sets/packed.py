"""The one-loop betas modulo a prime, with each monomial packed into one integer."""

from fractions import Fraction
from functools import cache
from typing import NamedTuple

from rgic.flow.expand import expanded_betas
from rgic.flow.flow import Flow
from rgic.flow.polynomials import UNIT, Polynomial, degree
from rgic.flow.ratios import Ratios
from rgic.flow.residues import bounded_fraction

PRIME = 2_147_482_063  # below 2^31, since flint sorts factors by C ints

# A polynomial in the unknown ratios c, and one in the generators with such coefficients.
# The inner ones are shared, so they are never changed in place.
Coefficient = dict[int, int]
Terms = dict[int, Coefficient]


class Support(NamedTuple):
    """A monomial unpacked."""

    powers: dict[int, int]
    degree: int
    mask: int  # a bit for each generator in it
    pairs: int  # the same, with one bit for a variable and its conjugate


class Packed:
    """The betas over a common denominator. Symbols and I are generators that no relation holds.

    The exponent of generator g takes `width` bits from bit g*width, so that a product of
    monomials is a sum. Monomials in the unknown ratios are packed in the same way.
    """

    def __init__(self, flow: Flow) -> None:
        self._betas = _numerators(flow)
        highest = max((degree(m) for beta in self._betas for m in beta), default=0)
        self.width = (highest + 1).bit_length()
        self.partner = [variable.partner for variable in flow.variables]
        self.partner += range(len(flow.variables), flow.unit + 1)
        self.pair = [1 << min(g, h) for g, h in enumerate(self.partner)]
        self.sizes = [len(beta) for beta in self._betas]
        self.work = 0  # terms handled so far
        self.beta, self.support = cache(self._beta), cache(self._support)

    def single(self, generator: int) -> int:
        return 1 << generator * self.width

    def field(self, generator: int) -> int:
        return (1 << self.width) - 1 << generator * self.width

    def powers(self, monomial: int) -> dict[int, int]:
        powers = {}
        while monomial:
            generator = (monomial.bit_length() - 1) // self.width
            powers[generator] = exponent = monomial >> generator * self.width
            monomial -= exponent << generator * self.width
        return powers

    def _support(self, monomial: int) -> Support:
        powers, mask, pairs = self.powers(monomial), 0, 0
        for generator in powers:
            mask |= 1 << generator
            pairs |= self.pair[generator]
        return Support(powers, sum(powers.values()), mask, pairs)

    def _beta(self, variable: int) -> Terms:
        return {
            sum([n << g * self.width for g, n in monomial]): {0: residue(coefficient)}
            for monomial, coefficient in self._betas[variable].items()
        }


def residue(value: Fraction) -> int:
    return value.numerator * pow(value.denominator, PRIME - 2, PRIME) % PRIME


def rational(value: int, bound: int) -> Fraction | None:
    """Return the nonzero fraction with this residue and both parts within the bound, if any."""
    return bounded_fraction(value, PRIME, bound) or None


def _numerators(flow: Flow) -> list[Polynomial]:
    betas = [beta for beta in expanded_betas(flow, 1) if beta is not None]
    if all(beta.denominator == UNIT for beta in betas):
        return [beta.terms for beta in betas]
    ring = Ratios(range(flow.unit), flow.unit)
    common = ring.number(1)
    for beta in betas:
        common = common * ring.wrap((ring.of(beta.denominator) / common).numerator)
    return [(common / ring.of(b.denominator) * ring.of(b.terms)).quotient().terms for b in betas]
