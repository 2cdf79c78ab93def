"""Numbers that never overflow, and that know the size of their terms and what they depend on."""

import cmath
import math
from collections.abc import Hashable, Iterable, Mapping
from fractions import Fraction
from typing import Any

from flint import acb, arb, ctx, fmpq

from rgic.language.algebra import Algebra

Rates = dict[Hashable, Any]  # derivatives, by input
SINGULAR = "a divisor that is not zero"  # what a value lacks, if it is not an input
LOOP_FACTOR = 1 / (16 * math.pi**2)
_BITS = 256
_TERMWISE = 8  # the size of a higher power is that of its value


def precise() -> Any:
    """Return the context in which huge powers and cancellations lose no digit that is printed."""
    return ctx.workprec(_BITS)


class Measured:
    """A complex ball with a binary exponent of any size. It has no value if it `lacks` anything."""

    __slots__ = ("lacks", "rates", "size", "value")

    def __init__(
        self, value: Any, size: Any = None, rates: Rates | None = None, lacks: Iterable[str] = ()
    ) -> None:
        self.value = acb(value)
        self.size = abs(self.value).mid() if size is None else size
        self.rates, self.lacks = rates or {}, frozenset(lacks)

    def __add__(self, other: "Measured") -> "Measured":
        rates = _merged(self.rates, other.rates)
        return Measured(
            self.value + other.value, self.size + other.size, rates, self.lacks | other.lacks
        )

    def __neg__(self) -> "Measured":
        return Measured(-self.value, self.size, _scaled(self.rates, -1), self.lacks)

    def __sub__(self, other: "Measured") -> "Measured":
        return self + -other

    def __mul__(self, other: "Measured | int") -> "Measured":
        other = Measured(other) if isinstance(other, int) else other
        rates = _merged(_scaled(self.rates, other.value), _scaled(other.rates, self.value))
        return Measured(
            self.value * other.value, self.size * other.size, rates, self.lacks | other.lacks
        )

    def __truediv__(self, other: "Measured") -> "Measured":
        return self * other**-1

    def __pow__(self, exponent: int) -> "Measured":
        if exponent == 0:
            return Measured(1)
        if self.lacks or (exponent < 0 and self.is_zero):
            return lacking(self.lacks or [SINGULAR])
        lower = self.value ** (exponent - 1)
        size = self.size**exponent if 0 < exponent <= _TERMWISE else None
        return Measured(lower * self.value, size, _scaled(self.rates, lower * exponent))

    @property
    def is_zero(self) -> bool:
        return bool(self.value.contains(0))

    def conjugate(self) -> "Measured":
        rates = {key: rate.conjugate() for key, rate in self.rates.items()}
        return Measured(self.value.conjugate(), self.size, rates, self.lacks)

    def relative(self, value: Any) -> complex:
        """Return a ball in units of the size of this number's terms."""
        return complex(value / self.size) if self.size > 0 else complex(value)

    def spread(self, widths: Mapping[Hashable, float]) -> Any:
        """Return the standard deviation, to first order, given that of each input."""
        squares = (abs(rate).mid() * widths.get(key, 0) for key, rate in self.rates.items())
        return sum((x * x for x in squares), arb(0)).mid().sqrt()


def lacking(what: Iterable[str]) -> Measured:
    return Measured(1, lacks=what)


class Numbers(Algebra):
    """With `real`, log(x) is log|x|. Else each logarithm is on the branch nearest to `phases`.

    `phases` holds those of an evaluation of the same expressions at a point nearby.
    """

    def __init__(self, real: bool = False, phases: Iterable[float] = ()) -> None:
        self.zero, self.real, self._near = Measured(0), real, iter(phases)
        self.phases: list[float] = []

    def number(self, value: Fraction) -> Measured:
        return Measured(fmpq(value.numerator, value.denominator))

    def imaginary(self) -> Measured:
        return Measured(1j)

    def log(self, x: Measured) -> Measured:
        near = next(self._near, 0.0)
        if x.lacks or x.is_zero:
            self.phases.append(near)
            return lacking(x.lacks or [SINGULAR])
        tidy = acb(x.value.real.mid(), 0 if x.value.imag.contains(0) else x.value.imag.mid())
        value = acb(abs(tidy)).log() if self.real and tidy.imag == 0 else tidy.log()
        value += acb(0, 2 * arb.pi() * round((near - float(value.imag)) / math.tau))
        self.phases.append(float(value.imag))
        return Measured(value, None, _scaled(x.rates, 1 / x.value))

    def root(self, x: Measured, exponent: Fraction) -> Measured:
        if x.is_zero and not x.lacks and exponent > 0:
            return Measured(0)
        return self.raised(x, self.number(exponent))

    def raised(self, x: Measured, exponent: Measured) -> Measured:
        real, self.real = self.real, False
        power = self.log(x) * exponent
        self.real, value = real, power.value.exp()
        if power.lacks or not value.is_finite():
            return lacking(power.lacks or [SINGULAR])
        return Measured(value, None, _scaled(power.rates, value))


def plain(x: Any) -> float | str:
    """Return a real ball as a float, or as text such as "3.1e-7000" where no float can hold it."""
    if x.contains(0):
        return 0.0
    digits = abs(x).log() / arb.const_log10()
    if abs(digits) < 300:
        return float(x)
    exponent = digits.mid().floor()
    mantissa = float(arb(10) ** (digits - exponent)) * (1 if x > 0 else -1)
    return f"{mantissa:.12g}e{int(exponent.unique_fmpz()):+d}"


def as_complex(x: Measured) -> complex | None:
    value = complex(x.value)
    return value if not x.lacks and cmath.isfinite(value) else None


def _scaled(rates: Rates, factor: Any) -> Rates:
    return {key: rate * factor for key, rate in rates.items()}


def _merged(a: Rates, b: Rates) -> Rates:
    if not a or not b:
        return a or b
    return a | {key: a[key] + rate if key in a else rate for key, rate in b.items()}
