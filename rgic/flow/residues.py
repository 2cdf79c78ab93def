"""Arithmetic modulo a large random prime, keeping a bound on what the exact result would be."""

import random
from fractions import Fraction

from flint import fmpz

from rgic.language.algebra import Algebra

_MAX_SIZE = 1 << 800


def random_prime(bits: int, rng: random.Random) -> tuple[int, int]:
    """Return a random prime of that many bits that is 1 mod 4, and a root of -1 modulo it."""
    while not fmpz(prime := rng.getrandbits(bits) & ~2 | 1 << bits - 1 | 1).is_probable_prime():
        pass
    roots = (pow(base, prime // 4, prime) for base in range(2, prime))
    return prime, next(root for root in roots if root * root % prime == prime - 1)


class Residues(Algebra):
    """Integers modulo a random prime. Each logarithm or root is one more random number."""

    def __init__(self, bits: int, rng: random.Random) -> None:
        self.prime, self._unit = random_prime(bits, rng)
        self.rng, self.zero = rng, Residue(0, 0, self.prime)
        self.formal: dict[tuple[object, ...], Residue] = {}

    def random(self) -> "Residue":
        return Residue(self.rng.randrange(1, self.prime), 1, self.prime)

    def number(self, value: Fraction) -> "Residue":
        size = value.numerator.bit_length() + value.denominator.bit_length()
        inverse = 1 if value.denominator == 1 else pow(value.denominator, -1, self.prime)
        return Residue(value.numerator * inverse % self.prime, size, self.prime)

    def imaginary(self) -> "Residue":
        return Residue(self._unit, 1, self.prime)

    def log(self, x: "Residue") -> "Residue":
        return self._formal(x, "log")

    def root(self, x: "Residue", exponent: Fraction) -> "Residue":
        whole, part = divmod(exponent.numerator, exponent.denominator)
        return x**whole * self._formal(x, "root", exponent.denominator) ** part

    def raised(self, x: "Residue", exponent: "Residue") -> "Residue":
        return self._formal(x, "power", exponent.value)

    def _formal(self, x: "Residue", *kind: object) -> "Residue":
        if not x.value:
            raise ArithmeticError(f"a {kind[0]} of zero")
        return self.formal.setdefault((x.value, *kind), self.random())


class Residue:
    """The value of a rational function at a point.

    `size` bounds the degree, and the bits of the summed coefficients, of both its numerator
    and its denominator.
    """

    __slots__ = ("prime", "size", "value")

    def __init__(self, value: int, size: int, prime: int) -> None:
        if size > _MAX_SIZE:
            raise OverflowError("the degree of this expression is too large")
        self.value, self.size, self.prime = value, size, prime

    def __bool__(self) -> bool:
        return self.value != 0

    def __add__(self, other: "Residue") -> "Residue":
        size = self.size + other.size + 1
        return Residue((self.value + other.value) % self.prime, size, self.prime)

    def __neg__(self) -> "Residue":
        return Residue(-self.value % self.prime, self.size, self.prime)

    def __sub__(self, other: "Residue") -> "Residue":
        return self + -other

    def __mul__(self, other: "Residue | int") -> "Residue":
        if isinstance(other, int):
            other = Residue(other, other.bit_length(), self.prime)
        return Residue(self.value * other.value % self.prime, self.size + other.size, self.prime)

    def __truediv__(self, other: "Residue") -> "Residue":
        return self * other**-1

    def __pow__(self, exponent: int) -> "Residue":
        if exponent < 0 and not self.value:
            raise ZeroDivisionError
        return Residue(pow(self.value, exponent, self.prime), self.size * abs(exponent), self.prime)


def bounded_fraction(residue: int, prime: int, bound: int) -> Fraction | None:
    """Return the fraction with this residue and both parts within the bound, if there is one."""
    r0, r1, t0, t1 = prime, residue % prime, 0, 1
    while r1 > bound:
        quotient = r0 // r1
        r0, r1, t0, t1 = r1, r0 - quotient * r1, t1, t0 - quotient * t1
    return Fraction(r1, t1) if abs(t1) <= bound else None
