"""The values of RGIsearch's C++ expressions, with its algebra as IR."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import islice

from lark import Token, Tree

from rgic.errors import suggest
from rgic.files.grammars import Node, Parsed
from rgic.language import build, ir

_LONG = 2**63


@dataclass(frozen=True)
class Param:
    """A parameter by its name in the model, or a conjugated or transposed copy of it."""

    name: str
    size: int
    is_complex: bool
    conjugated: bool = False
    transposed: bool = False

    def conjugate(self) -> "Param":
        return replace(self, conjugated=self.is_complex and not self.conjugated)

    def dagger(self) -> "Param":
        return replace(self.conjugate(), transposed=self.size > 1 and not self.transposed)

    def applied(self, value: ir.Expr) -> ir.Expr:
        """Do to an expression what made this copy; doing it twice undoes it."""
        if self.transposed:
            return build.call("dagger" if self.conjugated else "transpose", value)
        return build.call("conj", value) if self.conjugated else value


@dataclass(frozen=True)
class Function:
    """A size x size matrix. If `scalar`, the expression is its multiple of the identity."""

    expression: ir.Expr
    size: int = 1
    scalar: bool = True


@dataclass(frozen=True)
class BetaFunc:
    """`expression` is the beta of the parameter itself, whichever copy `of` is."""

    of: Param
    expression: ir.Expr | None = None


Value = int | Fraction | str | Param | Function | BetaFunc | tuple[BetaFunc, ...]


class Expressions:
    """Evaluates the expressions of one file. An int is C++'s, and a Fraction is an `ir`."""

    def __init__(self, parsed: Parsed, variables: Mapping[str, Value]) -> None:
        self.parsed, self.variables = parsed, variables

    def construct(self, kind: str, arguments: Sequence[Value], node: Node) -> Value:
        """Return a call of a function or a constructor."""
        match kind, *arguments:
            case "Dagger" | "dagger", Param() as param:
                return param.dagger()
            case "Conjugate", BetaFunc() as beta:
                return replace(beta, of=beta.of.conjugate())
            case "Conjugate", Param() as param:
                return param.conjugate()
            case "Tr", (Param() | Function()) as argument:
                inside = self.function(argument, node)
                if inside.scalar:
                    return Function(build.multiply([build.number(inside.size), inside.expression]))
                return Function(build.call("Tr", inside.expression))
            case "ir", int(above), int(below):
                return self._divide(Fraction(above), below, node)
            case "ir", (int() | Fraction()) as value:
                return Fraction(value)
            case "Function", int(size) if size > 0:
                return Function(build.ZERO, size)
            case "Function", (Param() | Function()) as value:
                return self.function(value, node)
            case "BetaFunc", Param() as param:
                return BetaFunc(param)
            case ("BetaFunc", BetaFunc() as copy) | ("Param", Param() as copy):
                return copy
            case ("int" | "long" | "unsigned" | "bool", int(whole)):
                return whole
            case "vector", tuple(betas):
                return betas
            case "vector", *members if all(isinstance(member, BetaFunc) for member in members):
                return tuple(member for member in members if isinstance(member, BetaFunc))
        hint = "docs/import.md lists the statements and functions that rgic reads"
        raise self.parsed.error(node, f"cannot import {self.parsed.quote(node)}", hint)

    def value(self, node: Node) -> Value:
        match node:
            case Token(type="NUMBER"):
                return self._integer(node)
            case Token(type="STRING"):
                return node[1:-1]
            case Token():
                if node in ("true", "false"):
                    return int(node == "true")
                if node not in self.variables:
                    hint = suggest(node, self.variables)
                    raise self.parsed.error(node, f"`{node}` is not declared", hint)
                return self.variables[node]
            case Tree(data="bracket", children=[inner]):
                return self.value(inner)
            case Tree(data="negative", children=[inner]):
                return self.multiply([-1, self.value(inner)], node)
            case Tree(data="sum"):
                return self.add([self.value(child) for child in node.children], node)
            case Tree(data="product"):
                return self._product(node)
            case Tree(data="call", children=[kind, *arguments]):
                return self.construct(kind_of(kind), [self.value(a) for a in arguments], node)
        return self.construct("vector", [self.value(child) for child in node.children], node)

    def function(self, value: Value, node: Node) -> Function:
        match value:
            case int() | Fraction():
                return Function(build.number(value))
            case Param():
                return Function(value.applied(build.name(value.name)), value.size, value.size == 1)
            case Function():
                return value
        raise self.parsed.error(node, f"{self.parsed.quote(node)} is not a polynomial")

    def add(self, values: Sequence[Value], node: Node) -> Value:
        numbers = [value for value in values if isinstance(value, int | Fraction)]
        if len(numbers) == len(values):
            result: int | Fraction = 0
            for value in numbers:
                result = self._bounded(result + value, node)
            return result
        terms = [self.function(value, node) for value in values]
        return self._joined(build.add(term.expression for term in terms), terms, node)

    def multiply(self, values: Sequence[Value], node: Node) -> Value:
        """Return a product with its number first, then powers of scalars, then matrices."""
        scale: int | Fraction = 1
        functions = []
        for value in values:
            if isinstance(value, int | Fraction):
                scale = self._bounded(scale * value, node)
            else:
                functions.append(self.function(value, node))
        if not functions:
            return scale
        powers = Counter(f.expression for f in functions if _is_scalar_name(f))
        rest = sorted((f for f in functions if not _is_scalar_name(f)), key=lambda f: not f.scalar)
        names = build.monomial(powers.items(), build.number(scale))
        product = build.multiply([names, *(f.expression for f in rest)])
        for leading in islice(ir.descendants(product), 3):
            if isinstance(leading, ir.Number):
                self._bounded(leading.value, node)
        return self._joined(product, functions, node)

    def _product(self, node: Tree) -> Value:
        values: list[Value] = []
        for child in node.children:
            if isinstance(child, Tree) and child.data == "divisor":
                above, below = self.multiply(values, node), self.value(child.children[0])
                values = [self._divide(above, below, node)]
            else:
                values.append(self.value(child))
        return self.multiply(values, node)

    def _divide(self, above: Value, below: Value, node: Node) -> Value:
        if not isinstance(below, int | Fraction) or not below:
            message = f"{self.parsed.quote(node)} divides by zero, or by what is not a number"
            raise self.parsed.error(node, message)
        if isinstance(above, int) and isinstance(below, int):
            if above % below:
                message = f"C++ rounds {above}/{below} to a whole number"
                raise self.parsed.error(node, message, f"write ir({above},{below})")
            return above // below
        return self.multiply([above, 1 / Fraction(below)], node)

    def _joined(self, expression: ir.Expr, parts: Sequence[Function], node: Node) -> Function:
        sizes = sorted({part.size for part in parts} - {1}) or [1]
        if len(sizes) > 1:
            raise self.parsed.error(node, f"matrices of sizes {sizes[0]} and {sizes[1]} do not fit")
        scalar = all(part.scalar for part in parts) or build.is_number(expression, 0)
        return Function(expression, sizes[0], scalar)

    def _integer(self, token: Token) -> int:
        digits, _, decimals = token.rstrip("uUlL").partition(".")
        if decimals.strip("0"):
            hint = "write a fraction as ir(numerator,denominator)"
            raise self.parsed.error(token, "RGIsearch rounds a decimal to a whole number", hint)
        if digits[0] == "0" and digits.strip("0"):
            raise self.parsed.error(token, "C++ reads a number that begins with 0 as octal")
        return int(self._bounded(int(digits[:30]), token))

    def _bounded(self, value: int | Fraction, node: Node) -> int | Fraction:
        if max(abs(value.numerator), value.denominator) >= _LONG:
            raise self.parsed.error(node, "a number here does not fit in C++'s long")
        return value


def kind_of(token: Node) -> str:
    """Return a type or a function by one word."""
    return "vector" if getattr(token, "type", "") == "VECTOR" else str(token).split()[0]


def _is_scalar_name(function: Function) -> bool:
    inner = function.expression
    return function.scalar and isinstance(
        inner.arg if isinstance(inner, ir.Call) else inner, ir.Name
    )
