"""The names that a model declares, and what each stands for."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from fractions import Fraction

from rgic import limits
from rgic.errors import LimitError, RgicError, Span, suggest
from rgic.language import ir
from rgic.language.tensors import Shape


@dataclass(frozen=True)
class Scope:
    """Declarations in the order of the file. `checker.declare` fills it."""

    constants: dict[str, Fraction] = field(default_factory=dict)
    symbols: dict[str, ir.Constant] = field(default_factory=dict)
    parameters: dict[str, ir.Parameter] = field(default_factory=dict)
    shapes: dict[str, Shape] = field(default_factory=dict)  # of the parameters, as declared
    lets: dict[str, ir.Let] = field(default_factory=dict)
    betas: dict[tuple[str, int], ir.Beta] = field(default_factory=dict)  # by name and loop order
    latex: dict[str, str] = field(default_factory=dict)
    latex_spans: dict[str, Span | None] = field(default_factory=dict)

    def __contains__(self, name: str) -> bool:
        return (
            name in self.parameters
            or name in self.lets
            or name in self.constants
            or name in self.symbols
        )

    def with_lets(self, lets: Iterable[ir.Let]) -> "Scope":
        """Return a scope with more abbreviations, which are taken to be checked."""
        return replace(self, lets=self.lets | {let.name: let for let in lets})

    def unknown(self, name: str, span: Span | None) -> RgicError:
        """Return the error for a name that is not declared."""
        if name in ir.FUNCTIONS:
            return RgicError(f"`{name}` is a function", span, f"use round brackets: {name}(...)")
        hint = suggest(name, [*self.parameters, *self.lets, *self.constants, *self.symbols])
        if name in ("pi", "Pi", "π"):
            hint = "leave out the loop factors 1/(16 pi^2), or declare the symbol: const " + name
        return RgicError(f"unknown name `{name}`", span, hint or "declare it before it is used")

    def names_in(self, *roots: ir.Expr) -> set[str]:
        """Return all names that the expressions use, directly or through abbreviations."""
        found: set[str] = set()
        stack = list(roots)
        while stack:
            for node in ir.descendants(stack.pop()):
                if isinstance(node, ir.Name) and node.text not in found:
                    found.add(node.text)
                    if node.text in self.lets:
                        stack.append(self.lets[node.text].value)
        return found

    def parameters_in(self, *roots: ir.Expr) -> set[str]:
        return self.names_in(*roots) & self.parameters.keys()

    def is_plainly_real(self) -> bool:
        """Are all parameters real scalars, in betas without I? Then every beta is real."""
        if any(p.field == "complex" or p.shape for p in self.parameters.values()):
            return False
        return "I" not in self.names_in(*(beta.value for beta in self.betas.values()))

    def rational(self, node: ir.Expr) -> Fraction | None:
        """Return the value of an expression in numbers and constants, or None for any other."""
        match node:
            case ir.Number():
                return node.value
            case ir.Name():
                return self.constants.get(node.text)
            case ir.Call() | ir.Index():
                return None
        values = []
        for child in node.children:
            if (value := self.rational(child)) is None:
                return None
            values.append(value)
        try:
            return _combine(node, values)
        except ZeroDivisionError:
            raise RgicError("division by zero", node.span) from None

    def whole_number(self, node: ir.Expr, what: str) -> int:
        value = self.rational(node)
        if value is None or value.denominator != 1:
            hint = "use a number, or a constant that has a value"
            raise RgicError(f"{what} must be a whole number", node.span, hint)
        return int(value)


def _combine(node: ir.Expr, values: list[Fraction]) -> Fraction | None:
    result = values[0]
    match node:
        case ir.Negative():
            return -result
        case ir.Reciprocal():
            return 1 / result
        case ir.Power():
            if values[1].denominator != 1:
                return None
            _bound((_bits(result) - 1) * abs(values[1].numerator), node)
            return result ** values[1].numerator
    for value in values[1:]:
        result = result + value if isinstance(node, ir.Sum) else result * value
        _bound(_bits(result), node)
    return result


def _bits(value: Fraction) -> int:
    return max(value.numerator.bit_length(), value.denominator.bit_length())


def _bound(bits: int, node: ir.Expr) -> None:
    if bits > limits.DIGITS * 10 // 3:
        raise LimitError(f"a number has more than {limits.DIGITS} digits", node.span)
