"""The intermediate representation: frozen nodes, each with its place in the source."""

from collections.abc import Iterator
from fractions import Fraction
from typing import Literal

from pydantic import BaseModel, InstanceOf

from rgic.errors import Span

FUNCTIONS = (
    *("Tr", "dagger", "conj", "transpose", "det", "inv", "adj"),
    *("log", "Re", "Im", "abs", "arg", "sqrt"),
)


class Node(BaseModel, frozen=True, defer_build=True):
    span: InstanceOf[Span] | None = None  # None on a node that rgic made itself


class Expr(Node, frozen=True):
    @property
    def children(self) -> tuple["Expr", ...]:
        return ()


class Number(Expr, frozen=True):
    value: InstanceOf[Fraction]


class Name(Expr, frozen=True):
    text: str


class Sum(Expr, frozen=True):
    terms: tuple[Expr, ...]

    @property
    def children(self) -> tuple[Expr, ...]:
        return self.terms


class Product(Expr, frozen=True):
    """Factors in order, since matrices do not commute. A divisor is a `Reciprocal` factor."""

    factors: tuple[Expr, ...]

    @property
    def children(self) -> tuple[Expr, ...]:
        return self.factors


class Unary(Expr, frozen=True):
    arg: Expr

    @property
    def children(self) -> tuple[Expr, ...]:
        return (self.arg,)


class Negative(Unary, frozen=True):
    pass


class Reciprocal(Unary, frozen=True):
    pass


class Call(Unary, frozen=True):
    function: str


class Power(Expr, frozen=True):
    base: Expr
    exponent: Expr

    @property
    def children(self) -> tuple[Expr, ...]:
        return (self.base, self.exponent)


class Index(Expr, frozen=True):
    """`base[indices]`. An index is a constant, counted from 1, or the name of a running index."""

    base: Expr
    indices: tuple[Expr, ...]

    @property
    def children(self) -> tuple[Expr, ...]:
        return (self.base,)


class Statement(Node, frozen=True):
    name: str


class Constant(Statement, frozen=True):
    value: Expr | None = None  # None: a symbol


class Symmetry(Node, frozen=True):
    sign: Literal[1, -1]
    axes: tuple[int, ...] = ()  # counted from 1; empty for all of them


class Parameter(Statement, frozen=True):
    field: Literal["real", "complex", "hermitian"]
    shape: tuple[Expr, ...] = ()
    symmetries: tuple[Symmetry, ...] = ()


class Let(Statement, frozen=True):
    value: Expr
    indices: tuple[str, ...] = ()


class Beta(Statement, frozen=True):
    value: Expr
    order: int = 1
    indices: tuple[str, ...] = ()


class Restriction(Statement, frozen=True):
    """A simplification written in the model, such as `diag(Y)`; `name` is the parameter."""

    kind: Literal["diag", "botRight", "botRightDiag"]


class Latex(Statement, frozen=True):
    text: str


class Program(Node, frozen=True):
    """A whole model file."""

    title: str = ""
    statements: tuple[Statement, ...]


def descendants(root: Expr) -> Iterator[Expr]:
    """Yield a node and all nodes under it, left to right. A `let` name is a leaf."""
    stack = [root]
    while stack:
        node = stack.pop()
        yield node
        stack.extend(reversed(node.children))


def names(*roots: Expr) -> Iterator[str]:
    """Yield the names in expressions as they are written, left to right, with repeats."""
    return (node.text for root in roots for node in descendants(root) if isinstance(node, Name))
