"""Small rewritings of IR, and the invariants of a result as abbreviations of a flow."""

import itertools
from collections.abc import Callable, Iterator, Mapping
from fractions import Fraction

from rgic.errors import RgicError, suggest
from rgic.flow.definitions import define, parse_definitions
from rgic.flow.flow import Flow
from rgic.language import build, ir
from rgic.language.checker import shape_evaluator
from rgic.language.scope import Scope
from rgic.result import ResultData

Powers = list[tuple[ir.Expr, int]]


def with_invariants(flow: Flow, data: ResultData) -> Flow:
    """Return the flow in which each invariant's name stands for its leading order."""
    leading = {invariant.name: invariant.orders[0] for invariant in data.invariants}
    return define(flow, [*parse_definitions(data.definitions), *parse_definitions(leading)])


def require_known(flow: Flow, key: ir.Expr) -> None:
    """Refuse a key, of a point or of a scenario, that names nothing in the model."""
    base = key.base if isinstance(key, ir.Index) else key
    if isinstance(base, ir.Name) and base.text not in flow.scope:
        names = [*flow.scope.parameters, *flow.renames, *flow.symbols]
        hint = suggest(base.text, names) or f"it has {', '.join(names[:30])}"
        raise RgicError(f"{flow.title} has no parameter `{base.text}`", base.span, hint)


def rewrite(node: ir.Expr, rule: Callable[[ir.Expr], ir.Expr | None]) -> ir.Expr:
    """Replace the outermost nodes for which the rule gives something. Exponents stay."""
    if (replacement := rule(node)) is not None:
        return replacement
    match node:
        case ir.Sum():
            update: dict[str, object] = {"terms": tuple(rewrite(x, rule) for x in node.terms)}
        case ir.Product():
            update = {"factors": tuple(rewrite(x, rule) for x in node.factors)}
        case ir.Unary():
            update = {"arg": rewrite(node.arg, rule)}
        case ir.Power() | ir.Index():
            update = {"base": rewrite(node.base, rule)}
        case _:
            return node
    return node.model_copy(update=update)


def substitute(node: ir.Expr, values: Mapping[str, ir.Expr]) -> ir.Expr:
    """Return the expression with these names replaced."""
    return rewrite(node, lambda x: values.get(x.text) if isinstance(x, ir.Name) else None)


def power_product(node: ir.Expr, scope: Scope) -> Powers:
    """Write a scalar as a product of whole powers of scalars, looking through abbreviations."""
    shapes = shape_evaluator(scope)

    def split(node: ir.Expr, power: int) -> Powers:
        if any(shapes.value(child).shape for child in node.children):
            return [(node, power)]
        match node:
            case ir.Name() if node.text in scope.lets:
                inner = split(scope.lets[node.text].value, power)
                return inner if [n for _, n in inner] != [power] else [(node, power)]
            case ir.Product():
                return [pair for factor in node.factors for pair in split(factor, power)]
            case ir.Negative():
                return [(build.number(-1), power), *split(node.arg, power)]
            case ir.Reciprocal():
                return split(node.arg, -power)
            case ir.Call(function="conj"):
                return [(build.call("conj", base), n) for base, n in split(node.arg, power)]
            case ir.Power():
                exponent = scope.rational(node.exponent) or Fraction(1, 2)
                if exponent.denominator == 1:
                    return split(node.base, power * int(exponent))
        return [(node, power)]

    return split(node, 1)


def fresh_names(prefix: str, taken: Scope) -> Iterator[str]:
    return (f"{prefix}{i}" for i in itertools.count(1) if f"{prefix}{i}" not in taken)
