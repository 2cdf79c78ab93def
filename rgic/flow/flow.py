"""The `Flow`: independent variables, every matrix entry in terms of them, and their betas."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cached_property
from typing import Any, NamedTuple

from rgic.errors import Span
from rgic.flow.polynomials import Polynomial, Quotient, value_of
from rgic.language import build, ir, tensors
from rgic.language.algebra import Algebra, Scalar
from rgic.language.evaluate import Evaluator
from rgic.language.printer import print_expression
from rgic.language.scope import Scope
from rgic.language.tensors import Tensor


class Entry(NamedTuple):
    """One component of a declared parameter, or of its conjugate."""

    parameter: str
    position: int  # in row-major order
    conjugate: bool = False

    def conjugated(self) -> "Entry":
        return self._replace(conjugate=not self.conjugate)

    def expression(self, scope: Scope) -> ir.Expr:
        index, rest = [], self.position
        for size in reversed(scope.shapes[self.parameter]):
            rest, i = divmod(rest, size)
            index.append(i)
        node = build.component(self.parameter, reversed(index))
        return build.call("conj", node) if self.conjugate else node


Members = tuple[tuple[int, Entry], ...]  # entries that are all the same, each with its sign


@dataclass(frozen=True)
class Variable:
    """A coordinate of the flow. A complex component and its conjugate are two variables."""

    expression: ir.Expr
    partner: int  # the number of its conjugate; its own if it is real
    # It is the product of these components to these powers: just its own, unless it is renamed.
    powers: tuple[tuple[Members, int], ...]

    @cached_property
    def name(self) -> str:
        return print_expression(self.expression)

    @property
    def entry(self) -> Entry:
        """The component that it is, or that it replaces."""
        return self.powers[0][0][0][1]


@dataclass(frozen=True, eq=False)
class Flow:
    """A model after simplification.

    Polynomials number their generators as in `generators`: the variables, then the symbols,
    then the imaginary unit.
    """

    title: str
    scope: Scope  # the renames are among its abbreviations
    variables: tuple[Variable, ...]
    entries: dict[Entry, Quotient]  # the value of each component that is not zero
    renames: dict[str, ir.Expr] = field(default_factory=dict)
    simplified: dict[str, Span | None] = field(default_factory=dict)  # by parameter: where
    approximate: bool = False
    memo: dict[Any, Any] = field(default_factory=dict, repr=False)  # for what is derived from it

    @cached_property
    def symbols(self) -> dict[str, int]:
        """The generator of each symbol."""
        return {name: len(self.variables) + i for i, name in enumerate(self.scope.symbols)}

    @property
    def unit(self) -> int:
        """The generator that is the imaginary unit."""
        return len(self.variables) + len(self.symbols)

    @cached_property
    def generators(self) -> list[ir.Expr]:
        names = [*self.symbols, "I"]
        return [v.expression for v in self.variables] + [build.name(name) for name in names]

    @property
    def loops(self) -> int:
        """The highest order at which any beta is given."""
        return max(order for _, order in self.scope.betas)

    def with_lets(self, lets: Iterable[ir.Let]) -> "Flow":
        """Return the same flow with more abbreviations, which are taken to be checked."""
        return replace(self, scope=self.scope.with_lets(lets))

    def components(self, parameter: str, conjugate: bool = False) -> list[Entry]:
        shape = self.scope.shapes[parameter]
        return [Entry(parameter, i, conjugate) for i, _ in enumerate(tensors.indices(shape))]

    def is_renamed(self, generator: int) -> bool:
        return bool(self.scope.names_in(self.generators[generator]) & self.renames.keys())

    def variables_of(self, parameters: Iterable[str]) -> set[int]:
        """Return the variables on which these parameters, or their conjugates, depend."""
        return set().union(*(self._variables_of.get(name, ()) for name in parameters))

    @cached_property
    def _variables_of(self) -> dict[str, set[int]]:
        found: dict[str, set[int]] = {}
        for entry, value in self.entries.items():
            used = {g for monomial in value.terms for g, _ in monomial if g < len(self.variables)}
            found.setdefault(entry.parameter, set()).update(used)
        return found

    def sources(self, variable: int) -> set[str]:
        """Return the parameters from whose betas a variable's beta is made."""
        return {e.parameter for members, _ in self.variables[variable].powers for _, e in members}


class UnknownBeta(Exception):
    """A beta is needed at an order at which the model does not give it."""

    def __init__(self, parameter: str, order: int) -> None:
        super().__init__(f"beta({parameter}, {order}) is not given")


class Point:
    """The flow at one point of an algebra: values of expressions and of betas, on demand."""

    def __init__(self, flow: Flow, algebra: Algebra, generator: Callable[[int], Scalar]) -> None:
        self.flow, self.algebra, self._generator = flow, algebra, generator
        self.evaluator = Evaluator(flow.scope, algebra, self._parameter)
        self._values: dict[int, Scalar] = {}
        self._betas: dict[tuple[str, bool, int], list[Scalar]] = {}
        self._rates: dict[tuple[int, int], Scalar] = {}

    def value(self, generator: int) -> Scalar:
        """Return the value of a variable or a symbol."""
        if generator not in self._values:
            is_unit = generator == self.flow.unit
            found = self.algebra.imaginary() if is_unit else self._generator(generator)
            self._values[generator] = found
        return self._values[generator]

    def polynomial(self, polynomial: Polynomial) -> Scalar:
        return value_of(polynomial, self.algebra, self.value)

    def entry(self, entry: Entry) -> Scalar:
        if (quotient := self.flow.entries.get(entry)) is None:
            return self.algebra.zero
        value = self.polynomial(quotient.terms)
        if list(quotient.denominator) == [()]:
            return value
        return value / self.polynomial(quotient.denominator)

    def entry_beta(self, entry: Entry, order: int) -> Scalar:
        """Return the beta that the model gives for one component."""
        key = (entry.parameter, entry.conjugate, order)
        if key not in self._betas:
            if (beta := self.flow.scope.betas.get((entry.parameter, order))) is None:
                raise UnknownBeta(entry.parameter, order)
            self._betas[key] = self.evaluator.beta(beta, entry.conjugate).entries
        return self._betas[key][entry.position]

    def beta(self, variable: int, order: int) -> Scalar:
        """Return the beta of a variable."""
        if (variable, order) not in self._rates:
            rate = self.rate(variable, lambda entry: self.entry_beta(entry, order))
            self._rates[variable, order] = rate
        return self._rates[variable, order]

    def rate(self, variable: int, entry_rate: Callable[[Entry], Scalar]) -> Scalar:
        """Return how a variable moves when the components move as given."""
        algebra, powers = self.algebra, self.flow.variables[variable].powers
        if len(powers) == 1:
            return self._mean(powers[0][0], entry_rate)
        logarithmic = [
            self._mean(members, entry_rate) / self._mean(members, self.entry) * exponent
            for members, exponent in powers
        ]
        return algebra.total(logarithmic) * self.value(variable)

    def _mean(self, members: Members, value: Callable[[Entry], Scalar]) -> Scalar:
        algebra = self.algebra
        members = members if self.flow.approximate else members[:1]
        total = algebra.total([value(e) if s > 0 else algebra.minus(value(e)) for s, e in members])
        return total * algebra.number(Fraction(1, len(members))) if len(members) > 1 else total

    def _parameter(self, name: str, conjugate: bool) -> Tensor:
        if name in self.flow.symbols:
            return tensors.scalar(self.value(self.flow.symbols[name]))
        values = [self.entry(entry) for entry in self.flow.components(name, conjugate)]
        return tensors.shaped(self.flow.scope.shapes[name], values)
