"""Take one-loop invariants as coordinates, so that some variables depend on a single one."""

import math
from collections.abc import Iterator, Sequence
from fractions import Fraction

from rgic.flow.expand import expanded_betas
from rgic.flow.flow import Flow
from rgic.flow.polynomials import Polynomial, Quotient, expression_of, times, value_of
from rgic.flow.ratios import Ratio, Ratios
from rgic.language import build, ir


class Clock:
    """The variables that are rational functions of u = x^power and of the given invariants.

    In `ring`, u has the generator of x, and invariant i has the generator `first` + i.
    """

    def __init__(self, flow: Flow, invariants: Sequence[Quotient], x: int, power: int) -> None:
        self.flow, self.invariants, self.x, self.first = flow, invariants, x, flow.unit + 1
        held = {g for part in (p for i in invariants for p in i) for m in part for g, _ in m}
        constants = range(len(flow.variables), self.first + len(invariants))
        self.ring = Ratios([x, *held, *constants], flow.unit)
        # For each solved variable y: the power e and the value of y^e.
        self.solved = {x: (power, self.ring.generator(x))}
        while any(self._solve(i) for i in range(len(invariants))):
            pass
        terms, denominator = expanded_betas(flow, 1)[x] or Quotient({})
        rate = {times(m, ((x, power - 1),)): c * power for m, c in terms.items()}
        self.rate = self._reduced(Quotient(rate, denominator))  # du/dt, if it is a function of u

    def time_integral(self, source: Quotient) -> ir.Expr:
        """Return a function of the variables whose one-loop derivative is the source.

        Terms with the same poles are gathered. Raises ArithmeticError where it cannot be found.
        """
        rational: dict[frozenset[str], list[Ratio]] = {}
        logs: dict[tuple[frozenset[str], str], tuple[Ratio, list[Ratio]]] = {}
        for monomial, coefficient in source.terms.items():
            term = self._reduced(Quotient({monomial: coefficient}, source.denominator))
            if term is None or self.rate is None:
                raise ArithmeticError("the source holds another running variable")
            parts = list(self._integral(term / self.rate))
            poles = frozenset(str(base.numerator) for _, base, n in parts if n <= 0)
            for c, base, n in parts:
                if n:
                    rational.setdefault(poles, []).append(c * base**n)
                else:
                    logs.setdefault((poles, str(base.numerator)), (base, []))[1].append(c)
        total = self.ring.total
        terms = [self._restored(total(own)) for own in rational.values()]
        for base, own in logs.values():
            logarithm = build.call("log", self._restored(base, scaled=False))
            terms.append(build.multiply([self._restored(total(own)), logarithm]))
        return build.add(terms)

    def _reduced(self, quotient: Quotient) -> Ratio | None:
        """Return a function of the solved variables in the new coordinates; None for any other."""
        above, below = (self._polynomial(part) for part in quotient)
        return None if above is None or not below else above / below

    def _restored(self, value: Ratio, scaled: bool = True) -> ir.Expr:
        """Return a function of the new coordinates in the variables, factored."""
        ring = self.ring

        def generator(g: int) -> Ratio:
            if g < self.first:
                return ring.generator(g) ** (self.solved[g][0] if g == self.x else 1)
            above, below = self.invariants[g - self.first]
            return ring.of(above) / ring.of(below)

        above, below = (value_of(part, ring, generator) for part in value.quotient())
        value, scale, powers = above / below, Fraction(1), []
        for poly, sign in ((value.numerator, 1), (value.denominator, -1)):
            content, factors = (1, []) if poly is None else poly.factor()
            scale *= Fraction(str(content)) ** sign
            for factor, n in factors:
                node = expression_of(ring.polynomial(factor), self.flow.generators)
                powers.append((node, sign * int(n)))
        return build.monomial(powers, build.number(scale if scaled else 1))

    def _integral(self, integrand: Ratio) -> Iterator[tuple[Ratio, Ratio, int]]:
        """Integrate over u by partial fractions: yield (c, L, n) for c*L^n, or c*log(L) if n = 0.

        Raises ArithmeticError if a denominator does not split into factors linear in u.
        """
        ring, at = self.ring, self.ring.position[self.x]
        below = integrand.denominator
        for factor, order in below.factor()[1] if below is not None else ():
            if factor.degrees()[at] > 1:
                raise ArithmeticError("a pole is not rational")
            linear, slope = ring.wrap(factor), ring.wrap(factor.derivative(at))
            for n in range(int(order), 0, -1) if slope else ():
                c = self._at(integrand * linear**n, -ring.wrap(factor.subs({at: 0})) / slope)
                integrand = integrand - c / linear**n
                yield c / slope / ring.number(1 - n if n > 1 else 1), linear, 1 - n
        rest = ring.wrap(integrand.numerator.integral(at), integrand.denominator)
        yield from self._powers(rest)

    def _powers(self, polynomial: Ratio) -> Iterator[tuple[Ratio, Ratio, int]]:
        u, n = self.ring.generator(self.x), 0
        while polynomial:
            polynomial, n = polynomial / u, n + 1
            c = self._at(polynomial, self.ring.zero)
            polynomial = polynomial - c
            yield c, u, n

    def _at(self, value: Ratio, u: Ratio) -> Ratio:
        ring = self.ring
        above, below = (
            value_of(part, ring, lambda g: u if g == self.x else ring.generator(g))
            for part in value.quotient()
        )
        return above / below

    def _polynomial(self, polynomial: Polynomial) -> Ratio | None:
        n, deflated = len(self.flow.variables), {}
        for monomial, c in polynomial.items():
            if any(g < n and (g not in self.solved or e % self.solved[g][0]) for g, e in monomial):
                return None
            deflated[tuple((g, e // self.solved[g][0] if g < n else e) for g, e in monomial)] = c
        ring = self.ring
        return value_of(deflated, ring, lambda g: self.solved[g][1] if g < n else ring.generator(g))

    def _solve(self, i: int) -> bool:
        """Solve invariant i, if it is linear in a power of its one unsolved variable."""
        ring, n = self.ring, len(self.flow.variables)
        powers = [p for part in self.invariants[i] for m in part for p in m if p[0] < n]
        unsolved = {g for g, _ in powers} - self.solved.keys()
        if len(unsolved) != 1:
            return False
        (y,) = unsolved
        power = math.gcd(*(e for g, e in powers if g == y))
        self.solved[y] = (power, ring.generator(y))
        value = self._reduced(self.invariants[i])
        del self.solved[y]
        equation = ((value or ring.zero) - ring.generator(self.first + i)).numerator
        if equation.degrees()[at := ring.position[y]] != 1:
            return False
        self.solved[y] = (power, -ring.wrap(equation.subs({at: 0}), equation.derivative(at)))
        return True
