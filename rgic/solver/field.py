"""The primes that the search works modulo, and the values that the symbols take there."""

import random
from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction

from rgic.flow.expand import known_betas
from rgic.flow.flow import Flow
from rgic.flow.polynomials import Monomial, Polynomial
from rgic.flow.residues import random_prime
from rgic.kernels.base import PRIME_BITS
from rgic.language import ir


class Unlucky(Exception):
    """A hash collided, or a prime or a point was special. The search starts again with others."""


@dataclass(frozen=True)
class Field:
    """A prime, and a residue for each symbol and for the imaginary unit."""

    prime: int
    first: int  # the generator of the first symbol
    constants: tuple[int, ...]  # the symbols, then the unit

    def residue(self, value: Fraction) -> int:
        return value.numerator * pow(value.denominator, -1, self.prime) % self.prime

    def power(self, monomial: Monomial) -> int:
        """Return the value of a monomial in the symbols."""
        result = 1
        for generator, n in monomial:
            result *= pow(self.constants[generator - self.first], n, self.prime)
        return result % self.prime

    def value(self, polynomial: Polynomial) -> int:
        return sum(self.residue(c) * self.power(m) for m, c in polynomial.items()) % self.prime


class Fields:
    """A fixed sequence of primes, none of which divides a coefficient of the model."""

    def __init__(self, flow: Flow, loops: int, seed: int) -> None:
        self._first, self._symbols = len(flow.variables), len(flow.symbols)
        self._large = set(_large_numbers(flow, loops))
        self._rng, self._primes = random.Random(seed), list[tuple[int, int]]()

    def get(self, index: int, variant: int = 0) -> Field:
        """Return the field of that prime. Each variant gives the symbols other values."""
        while len(self._primes) <= index:
            prime, unit = random_prime(PRIME_BITS, self._rng)
            if all(number % prime for number in self._large):
                self._primes.append((prime, unit))
        prime, unit = self._primes[index]
        rng = random.Random(f"{prime} {variant}")
        values = [rng.randrange(1, prime) for _ in range(self._symbols)]
        return Field(prime, self._first, (*values, prime - unit if variant % 2 else unit))


def _large_numbers(flow: Flow, loops: int) -> Iterator[int]:
    values: dict[int, Fraction] = {id(c): c for c in flow.scope.constants.values()}
    roots = [let.value for let in flow.scope.lets.values()]
    for root in roots + [beta.value for beta in flow.scope.betas.values() if beta.order <= loops]:
        numbers = (n for n in ir.descendants(root) if isinstance(n, ir.Number))
        values |= {id(number): number.value for number in numbers}
    for beta in known_betas(flow, loops):
        values |= {id(c): c for part in beta for c in part.values()}
    parts = (part for value in values.values() for part in value.as_integer_ratio())
    return (part for part in parts if abs(part) >> PRIME_BITS - 1)
