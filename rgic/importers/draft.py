"""What a reader gathers from a tool's files, before shapes and reality are settled."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import Enum, auto
from fractions import Fraction
from typing import NamedTuple

from rgic import limits
from rgic.errors import LimitError, RgicError, Span
from rgic.indexed.model import Equation
from rgic.indexed.names import Names
from rgic.indexed.notation import to_expression
from rgic.indexed.polynomial import Polynomial
from rgic.indexed.terms import FIXED, Factor, Symbol, Term, indices_of
from rgic.language import ir
from rgic.language.printer import print_expression
from rgic.language.scope import Scope

PI = Symbol(-3, "Pi", real=True)
UNKNOWN_SIZE = 0
_LET_RANK = 1_000_000


class Role(Enum):
    """What the place of a parameter in the files says of its reality."""

    GAUGE = auto()  # real
    CHIRAL = auto()  # complex, unless the betas need it real
    SCALAR = auto()  # real, unless it is conjugated or its beta is not real
    MASS = auto()  # real or hermitian, unless its beta is not


class Options(NamedTuple):
    """What the user says of the things that the files leave open."""

    generations: int = 3
    declared: Mapping[str, ir.Parameter | ir.Constant] = {}
    keep_zeros: bool = False
    system: int | None = None

    def shape(self, name: str) -> tuple[int, ...]:
        """Return the shape that the user gives for a parameter, or () if there is none."""
        declared = self.declared.get(name)
        sizes = declared.shape if isinstance(declared, ir.Parameter) else ()
        return tuple(Scope().whole_number(size, "a size") for size in sizes)


class Imported(NamedTuple):
    """A model, what was assumed in making it, and what looks wrong in its source."""

    program: ir.Program
    remarks: list[str]
    warnings: list[RgicError]


@dataclass
class Draft:
    """`symbols` is keyed by the tool's spelling; everything else by the name in the model."""

    title: str
    options: Options
    symbols: dict[str, Factor] = field(default_factory=dict)
    roles: dict[str, Role] = field(default_factory=dict)
    constants: dict[str, Fraction | None] = field(default_factory=dict)
    spans: dict[str, Span] = field(default_factory=dict)
    sizes: dict[tuple[str, int], int] = field(default_factory=dict)  # by name and slot
    equations: list[Equation] = field(default_factory=list)
    remarks: list[str] = field(default_factory=list)
    warnings: list[RgicError] = field(default_factory=list)
    _names: Names = field(default_factory=lambda: Names([PI.name]))
    _fixed: set[str] = field(default_factory=set)

    def add_parameter(
        self, key: str, wish: str, indices: tuple[int, ...], role: Role, span: Span
    ) -> Factor:
        if key in self.symbols:
            raise RgicError(f"`{key}` is listed twice", span, "keep one of the two")
        if len(self.symbols) > limits.COMPONENTS:
            raise LimitError(f"a model has at most {limits.COMPONENTS:,} components", span)
        factor = self.symbols[key] = self._new(wish, len(self.symbols) + 1, indices)
        self.roles[factor.symbol.name], self.spans[factor.symbol.name] = role, span
        return factor

    def add_constant(self, key: str, wish: str, span: Span) -> Factor:
        factor = self.symbols[key] = self._new(wish, len(self.symbols) + 1)
        self.constants[factor.symbol.name], self.spans[factor.symbol.name] = None, span
        self._fixed.add(factor.symbol.name)
        return factor

    def add_let(self, key: str, wish: str, value: Polynomial, span: Span | None) -> Factor:
        factor = self.symbols[key] = self._new(wish, _LET_RANK + len(self.symbols))
        if self.is_constant(value):
            self._fixed.add(factor.symbol.name)
        self.add_equation(Equation(factor, 0, value, span))
        return factor

    def add_denominator(self, value: Polynomial) -> Factor:
        """Return a name for a sum of constants that the betas divide by."""
        key = f"/{sorted(value.terms.items())}"
        return self.symbols.get(key) or self.add_let(key, "denominator", value, None)

    def is_constant(self, value: Polynomial) -> bool:
        return all(symbol.rank < 0 or symbol.name in self._fixed for symbol in value.symbols())

    def add_equation(self, equation: Equation) -> None:
        """Add an equation, once each of its terms has the indices of the left-hand side."""
        for term in equation.value.terms:
            free = [i for i in indices_of(term) if 0 <= i < FIXED]
            if sorted(free) != sorted(equation.target.indices):
                hint = "if a shape is wrong, give it with --declare"
                raise term_error(equation, term, "it lacks or repeats an index of that side", hint)
            if PI in (factor.symbol for factor in term):
                raise term_error(equation, term, "Pi does not cancel against the loop factor")
        self.equations.append(equation)

    def _new(self, wish: str, rank: int, indices: tuple[int, ...] = ()) -> Factor:
        symbol = Symbol(rank, self._names.unused(wish), (UNKNOWN_SIZE,) * len(indices))
        return Factor(symbol, False, indices)


def term_error(equation: Equation, term: Term, cause: str, hint: str = "") -> RgicError:
    """Return the error for a term that a model cannot hold."""
    name = equation.target.symbol.name
    side = f"beta({name}, {equation.loops})" if equation.loops else name
    free = [i for i in indices_of(term) if 0 <= i < FIXED]
    if len(set(free)) == len(free):
        value = Polynomial([(term, equation.value.terms[term])])
        shown = print_expression(to_expression(value, sorted(free))[0])
    else:
        shown = "*".join(factor.symbol.name for factor in term)
    return RgicError(f"cannot import the term `{shown}` of {side}: {cause}", equation.span, hint)
