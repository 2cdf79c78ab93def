"""Follow the statements of an RGIsearch file, up to a call of findInvariants."""

from collections import ChainMap
from collections.abc import Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple, get_args

from lark import Token, Tree

from rgic import limits
from rgic.errors import Span
from rgic.files.grammars import Node, Parsed
from rgic.importers.rgisearch.values import BetaFunc, Expressions, Function, Param, Value, kind_of
from rgic.indexed.names import Names
from rgic.language import build, ir

_RESTRICTIONS = {kind: kind for kind in get_args(ir.Restriction.model_fields["kind"].annotation)}


class Search(NamedTuple):
    """A call of findInvariants: its lists of betas, by loop order."""

    orders: list[tuple[BetaFunc, ...]]
    span: Span


class Statements(Expressions):
    """Holds the variables, and what they have declared: parameters, abbreviations, restrictions."""

    variables: ChainMap[str, Value]

    def __init__(self, parsed: Parsed) -> None:
        super().__init__(parsed, ChainMap())
        self.parameters: dict[str, ir.Parameter] = {}
        self.lets: list[ir.Let] = []
        self.restrictions: dict[tuple[str, str], ir.Restriction] = {}
        self._names = Names()
        self._labels: dict[str, Param] = {}
        self._searched: set[str] = set()

    def run(self, block: Tree) -> Iterator[Search]:
        """Carry out the statements of a block, and yield each search as it is reached."""
        for node in (child for child in block.children if isinstance(child, Tree)):
            match node:
                case Tree(data="block"):
                    self.variables = self.variables.new_child()
                    yield from self.run(node)
                    self.variables = self.variables.parents
                case Tree(data="declaration", children=[kind, *declarators]):
                    for declarator in declarators:
                        self._declare(kind_of(kind), declarator)
                case Tree(data="assignment", children=[Token() as name, operator, right]):
                    self._assign(name, str(operator), right)
                case Tree(
                    data="method", children=[Token() as name, method, Tree(children=arguments)]
                ):
                    self._method(name, str(method), [self.value(a) for a in arguments], node)
                case Tree(children=[name, Tree(children=arguments)]):
                    orders = [self.value(argument) for argument in arguments]
                    lists = [order for order in orders if isinstance(order, tuple)]
                    if name != "findInvariants" or not 0 < len(lists) == len(orders):
                        raise self.parsed.error(node, f"cannot import {self.parsed.quote(node)}")
                    yield Search(lists, self.parsed.span(node))
                    self._searched |= self._labels.keys()

    def construct(self, kind: str, arguments: Sequence[Value], node: Node) -> Value:
        match kind, *arguments:
            case "Param", str(label), int(size):
                return self._parameter(label, size, False, node)
            case "Param", str(label), int(size), int(is_complex):
                return self._parameter(label, size, bool(is_complex), node)
        return super().construct(kind, arguments, node)

    def _parameter(self, label: str, size: int, is_complex: bool, node: Node) -> Param:
        """Params with one label are one parameter, unless a search lies between them."""
        if not 1 <= size <= limits.MATRIX_SIDE:
            raise self.parsed.error(node, f"a size runs from 1 to {limits.MATRIX_SIDE}")
        earlier = self._labels.get(label)
        param = Param(earlier.name if earlier else self._names.unused(label), size, is_complex)
        if label in self._searched:
            self._searched.remove(label)
            self.restrictions = {k: r for k, r in self.restrictions.items() if r.name != param.name}
        elif earlier and earlier != param:
            raise self.parsed.error(node, f'"{label}" already names a different parameter')
        self._labels[label] = param
        self.parameters[param.name] = ir.Parameter(
            name=param.name,
            field="complex" if is_complex else "real",
            shape=(build.number(size),) * 2 if size > 1 else (),
            span=self.parsed.span(node),
        )
        return param

    def _declare(self, kind: str, node: Tree) -> None:
        name, *rest = node.children
        if node.data == "initialised":
            arguments = [self.value(rest[0])]
            if kind == "Function":
                arguments = [self.function(arguments[0], rest[0])]
        else:
            arguments = [self.value(argument) for group in rest for argument in group.children]
        if kind == "auto" and len(arguments) == 1:
            value = arguments[0]
        else:
            value = self.construct(kind, arguments, node)
        self.variables[str(name)] = self._named(name, value)

    def _named(self, name: Node, value: Value) -> Value:
        """Give a Function's expression a `let`, so that the model keeps the abbreviation."""
        if not isinstance(value, Function) or isinstance(value.expression, ir.Number | ir.Name):
            return value
        let = self._names.unused(str(name))
        self.lets.append(ir.Let(name=let, value=value.expression, span=self.parsed.span(name)))
        return replace(value, expression=build.name(let))

    def _assign(self, name: Token, operator: str, right: Node) -> None:
        old, new = self.value(name), self.value(right)
        if operator != "=":
            left = old
            if isinstance(old, BetaFunc):
                so_far = old.of.applied(old.expression) if old.expression else build.ZERO
                left = Function(so_far, old.of.size, old.of.size == 1)
            new = self.multiply([-1, new], right) if operator == "-=" else new
            new = (self.multiply if operator == "*=" else self.add)([left, new], right)
        if isinstance(old, BetaFunc) and not isinstance(new, BetaFunc):
            beta = self.function(new, right)
            if beta.size not in (1, old.of.size):
                message = f"`{old.of.name}` has size {old.of.size}, but its beta size {beta.size}"
                raise self.parsed.error(name, message)
            if operator != "=":
                beta = self.function(self._named(name, beta), right)
            new = replace(old, expression=old.of.applied(beta.expression))
        elif isinstance(old, Function):
            new = self._named(name, self.function(new, right))
        elif isinstance(old, Fraction):
            new = self.construct("ir", [new], right)
        elif type(new) is not type(old):
            raise self.parsed.error(right, f"cannot assign {self.parsed.quote(right)} to `{name}`")
        self._store(name, new)

    def _store(self, name: Token, value: Value) -> None:
        next(scope for scope in self.variables.maps if name in scope)[str(name)] = value

    def _method(self, name: Token, method: str, arguments: Sequence[Value], node: Node) -> None:
        match self.value(name), method, *arguments:
            case _, "print", *_:
                pass
            case tuple(betas), "push_back" | "emplace_back", BetaFunc() as beta:
                if beta.expression is None:
                    message = f"the beta of `{beta.of.name}` is pushed before it is assigned"
                    raise self.parsed.error(node, message, "the list keeps a copy: push it after")
                if len(betas) > 2 * limits.COMPONENTS:
                    raise self.parsed.error(node, "the list is too long")
                self._store(name, (*betas, beta))
            case tuple(), "clear":
                self._store(name, ())
            case Param() as param, "Conjugate":
                self._store(name, param.conjugate())
            case Param() as param, _ if method in _RESTRICTIONS:
                at, kind = self.parsed.span(node), _RESTRICTIONS[method]
                if param.size > 1:
                    restriction = ir.Restriction(name=param.name, kind=kind, span=at)
                    self.restrictions[param.name, kind] = restriction
            case _:
                raise self.parsed.error(node, f"cannot import {self.parsed.quote(node)}")
