"""Exact rational functions, extended by a new generator for each logarithm and root."""

import math
from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import starmap

from flint import fmpz

from rgic.flow.flow import Flow
from rgic.flow.polynomials import Monomial
from rgic.flow.ratios import Poly, Ratio, Ratios
from rgic.language import build, ir


class Formal(Ratios):
    """Logarithms and roots are split over the irreducible factors of their argument.

    Equal quantities then get equal forms. A root's generator is its base to the power
    1/`fineness`, so all roots of one base are powers of one generator.
    """

    def __init__(self, flow: Flow, variables: Sequence[int], spare: int, fineness: int) -> None:
        super().__init__(
            [*variables, *range(len(flow.variables), flow.unit + spare + 1)], flow.unit
        )
        self.expressions, self._fineness = list(flow.generators), fineness
        self._named: dict[tuple[str, str], Ratio] = {}
        self._roots: dict[int, Poly] = {}  # the base, by position in the ring
        self._raised: dict[str, tuple[str, str]] = {}  # a symbolic power, by a factor of its base
        self.related = False  # whether two symbolic powers share a factor, as x^N and x^(N + 1) do

    def expression(self, x: Ratio) -> ir.Expr:
        above, below = (build.add(starmap(self.monomial, part.items())) for part in x.quotient())
        return build.divide(above, below)

    def monomial(self, monomial: Monomial, coefficient: Fraction) -> ir.Expr:
        """Return a term, with each power of a root as one power of its base."""
        factors = [build.number(coefficient)]
        for generator, n in monomial:
            node = self.expressions[generator]
            if self.position[generator] in self._roots and isinstance(node, ir.Power):
                factors.append(build.power(node.base, Fraction(n, self._fineness)))
            else:
                factors.append(build.power(node, n))
        return build.multiply(factors)

    def log(self, x: Ratio) -> Ratio:
        logs = [self._log(base) * power for base, power in self._factors(x)]
        return self.total(logs)

    def root(self, x: Ratio, exponent: Fraction) -> Ratio:
        factors = dict(enumerate(self._factors(x)))
        odd = [i for i, (base, power) in factors.items() if power % 2 and not base.is_constant()]
        if odd and factors[0][0] == -1:  # the sign belongs to a factor, to keep it positive
            factors[odd[0]] = (-factors[odd[0]][0], factors[odd[0]][1])
            del factors[0]
        result = self.number(1)
        for base, power in factors.values():
            if power % 2 == 0 and not base.is_constant():  # the root of a square is a modulus
                base, power = base * base, power // 2
            result = result * self._root(base, power * exponent)
        return result

    def raised(self, x: Ratio, exponent: Ratio) -> Ratio:
        node = ir.Power(base=self.expression(x), exponent=self.expression(exponent))
        key = (str(x.quotient()), str(exponent.quotient()))
        for base, _ in self._factors(x):
            self.related |= self._raised.setdefault(base.str(), key) != key
        return self._name(*key, node)

    def reduced(self, x: Ratio) -> Ratio:
        """Return x with whole powers of the roots' bases multiplied out of its numerator."""
        if not self._roots or not x:
            return x
        common, total = x.numerator.term_content(), self.zero
        for exponents, coefficient in (x.numerator / common).terms():
            exponents, factor = list(exponents), self.number(1)
            for position, base in self._roots.items():
                whole, exponents[position] = divmod(exponents[position], self._fineness)
                factor = factor * self.wrap(base) ** int(whole)
            total = total + factor * self.wrap(self.context.term(coefficient, exponents))
        return total * self.wrap(common, x.denominator)

    def _log(self, base: Poly) -> Ratio:
        return self._name("log", base.str(), build.call("log", self._expression(base)))

    def _root(self, base: Poly, exponent: Fraction) -> Ratio:
        if exponent.denominator == 1:
            return self.wrap(base) ** int(exponent)
        if self._fineness % exponent.denominator:
            raise OverflowError("the roots are nested too deeply")
        node = build.power(self._expression(base), Fraction(1, self._fineness))
        root = self._name("root", base.str(), node)
        self._roots[root.numerator.degrees().index(1)] = base
        return root ** int(exponent * self._fineness)

    def _expression(self, base: Poly) -> ir.Expr:
        return self.expression(self.wrap(base))

    def _name(self, kind: str, argument: str, node: ir.Expr) -> Ratio:
        if (kind, argument) not in self._named:
            if len(self.expressions) not in self.position:
                raise OverflowError("there are too many different logarithms and roots")
            self._named[kind, argument] = self.generator(len(self.expressions))
            self.expressions.append(node)
        return self._named[kind, argument]

    def _factors(self, x: Ratio) -> Iterator[tuple[Poly, int]]:
        """Yield the irreducible factors with their powers, a minus sign first."""
        if not x:
            raise ArithmeticError("a logarithm or root of zero")
        for poly, sign in ((x.numerator, 1), (x.denominator, -1)):
            if poly is not None:
                self.afford(100 * len(poly) * int(poly.total_degree()) if len(poly) > 1 else 1, 0)
                content, factors = poly.factor()
                if content < 0:
                    yield self.context.constant(-1), 1
                for whole, side in ((abs(content.p), sign), (content.q, -sign)):
                    primes = fmpz(whole).factor() if whole < 2**64 else [(whole, 1)]
                    yield from ((self.context.constant(p), side * int(n)) for p, n in primes)
                yield from ((base, sign * int(n)) for base, n in factors)


def requirements(flow: Flow, roots: Sequence[ir.Expr]) -> tuple[int, int]:
    """Return how many spare generators these expressions may need, and how fine a root."""
    scope = flow.scope
    lets = [scope.lets[name].value for name in scope.names_in(*roots) & scope.lets.keys()]
    count, denominators = 0, [1]
    for node in (node for root in (*roots, *lets) for node in ir.descendants(root)):
        if isinstance(node, ir.Call) and node.function in ("log", "arg", "sqrt", "abs"):
            count += 1
            denominators.append(2 if node.function in ("sqrt", "abs") else 1)
        elif isinstance(node, ir.Power):
            exponent = scope.rational(node.exponent)
            count += exponent is None or exponent.denominator > 1
            denominators.append(exponent.denominator if exponent else 1)
    fineness = math.lcm(*denominators)
    nested = sum(denominator > 1 for denominator in denominators) > 1
    return -(-count // 8) * 32, fineness**2 if nested else fineness
