"""Make IR expressions in code, with zeros, ones and signs tidied away."""

from collections.abc import Iterable
from fractions import Fraction

from rgic.language import ir


def number(value: int | Fraction) -> ir.Expr:
    node = ir.Number(value=abs(Fraction(value)))
    return ir.Negative(arg=node) if value < 0 else node


ZERO, ONE = number(0), number(1)


def is_number(node: ir.Expr, value: int) -> bool:
    return isinstance(node, ir.Number) and node.value == value


def name(text: str) -> ir.Expr:
    return ir.Name(text=text)


def call(function: str, arg: ir.Expr) -> ir.Expr:
    return ir.Call(function=function, arg=arg)


def component(text: str, index: Iterable[int]) -> ir.Expr:
    """Return `text[index]` for an index counted from 0, or the bare name for an empty one."""
    indices = tuple(number(i + 1) for i in index)
    return ir.Index(base=name(text), indices=indices) if indices else name(text)


def negative(node: ir.Expr) -> ir.Expr:
    if isinstance(node, ir.Negative):
        return node.arg
    return node if is_number(node, 0) else ir.Negative(arg=node)


def add(terms: Iterable[ir.Expr]) -> ir.Expr:
    flat = [
        term
        for node in terms
        for term in (node.terms if isinstance(node, ir.Sum) else (node,))
        if not is_number(term, 0)
    ]
    return ir.Sum(terms=tuple(flat)) if len(flat) > 1 else (flat[0] if flat else ZERO)


def multiply(factors: Iterable[ir.Expr]) -> ir.Expr:
    """Return the product in the given order, with its numbers gathered in front."""
    scale, flat, stack = Fraction(1), [], list(factors)[::-1]
    while stack:
        match node := stack.pop():
            case ir.Negative():
                scale = -scale
                stack.append(node.arg)
            case ir.Product():
                stack.extend(reversed(node.factors))
            case ir.Number():
                scale *= node.value
            case _:
                flat.append(node)
    if not flat or not scale:
        return number(scale)
    if abs(scale) != 1:
        flat.insert(0, number(abs(scale)))
    product = ir.Product(factors=tuple(flat)) if len(flat) > 1 else flat[0]
    return negative(product) if scale < 0 else product


def power(base: ir.Expr, exponent: int | Fraction) -> ir.Expr:
    if exponent in (0, 1):
        return base if exponent else ONE
    return ir.Power(base=base, exponent=number(exponent))


def divide(numerator: ir.Expr, denominator: ir.Expr) -> ir.Expr:
    if is_number(denominator, 1):
        return numerator
    return multiply([numerator, ir.Reciprocal(arg=denominator)])


def monomial(powers: Iterable[tuple[ir.Expr, int]], coefficient: ir.Expr = ONE) -> ir.Expr:
    """Return a product of scalars, with those of negative power under one fraction bar."""
    powers = list(powers)
    above = multiply([coefficient, *(power(base, n) for base, n in powers if n > 0)])
    return divide(above, multiply(power(base, -n) for base, n in powers if n < 0))
