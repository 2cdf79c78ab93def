"""IR to .rge text that parses back to the same meaning."""

import textwrap
from collections.abc import Iterable

from rgic.language import ir

SUM, PRODUCT, POWER, ATOM = range(4)


def print_expression(node: ir.Expr) -> str:
    """Return an expression on one line."""
    return _text(node, SUM)


def print_program(program: ir.Program, width: int = 100) -> str:
    """Return a model file, with long statements continued on indented lines."""
    lines = [f"model {program.title}"] if program.title else []
    previous: type | None = None
    for statement in program.statements:
        if type(statement) is not previous and lines:
            lines.append("")
        previous = type(statement)
        text = print_statement(statement)
        lines.append(text if isinstance(statement, ir.Latex) else wrap(text, width))
    return "\n".join(lines) + "\n"


def wrap(text: str, width: int = 100, indent: str = "    ") -> str:
    """Break a statement before its + and - signs, indenting the lines that continue it."""
    glued = text.replace(" + ", " +\0").replace(" - ", " -\0").replace(" = ", "\0=\0")
    lines = textwrap.wrap(
        glued, width, subsequent_indent=indent, break_long_words=False, break_on_hyphens=False
    )
    return "\n".join(lines).replace("\0", " ")


def print_statement(node: ir.Statement) -> str:
    """Return a statement on one line."""
    match node:
        case ir.Constant(value=None):
            return f"const {node.name}"
        case ir.Constant(value=ir.Expr() as value):
            return f"const {node.name} = {print_expression(value)}"
        case ir.Parameter():
            before = "".join(f"{_symmetry(s)} " for s in node.symmetries if not s.axes)
            after = "".join(f" {_symmetry(s)}" for s in node.symmetries if s.axes)
            shape = _brackets(map(print_expression, node.shape))
            return f"{node.field} {before}{node.name}{shape}{after}"
        case ir.Let():
            return f"let {node.name}{_brackets(node.indices)} = {print_expression(node.value)}"
        case ir.Beta():
            head = beta_head(node.name + _brackets(node.indices), node.order)
            return f"{head} = {print_expression(node.value)}"
        case ir.Restriction():
            return f"{node.kind}({node.name})"
        case ir.Latex():
            return f'latex {node.name} = "{node.text}"'
    raise TypeError(node)


def binding(node: ir.Expr) -> int:
    """Return how tightly a node holds together: SUM, PRODUCT, POWER or ATOM."""
    match node:
        case ir.Number():
            return SUM if node.value < 0 else ATOM if node.value.denominator == 1 else PRODUCT
        case ir.Sum() | ir.Negative():
            return SUM
        case ir.Product() if _is_signed(node):
            return SUM
        case ir.Product() | ir.Reciprocal():
            return PRODUCT
        case ir.Power() | ir.Index():
            return POWER
    return ATOM


def _is_signed(node: ir.Expr) -> bool:
    """Does it begin with a minus?"""
    if isinstance(node, ir.Product):
        return _is_signed(node.factors[0])
    return isinstance(node, ir.Negative)


def _text(node: ir.Expr, at_least: int) -> str:
    text = _bare(node)
    return text if binding(node) >= at_least else f"({text})"


def _bare(node: ir.Expr) -> str:
    match node:
        case ir.Name():
            return node.text
        case ir.Number():
            return str(node.value)
        case ir.Sum():
            return _bare(node.terms[0]) + "".join([_next_term(t) for t in node.terms[1:]])
        case ir.Negative():
            return "-" + _text(node.arg, PRODUCT)
        case ir.Reciprocal():
            return "1/" + _text(node.arg, POWER)
        case ir.Product():
            first = node.factors[0]
            head = _bare(first) if _is_signed(first) else _text(first, PRODUCT)
            return head + "".join([_next_factor(f) for f in node.factors[1:]])
        case ir.Power():
            base = _text(node.base, POWER if isinstance(node.base, ir.Index) else ATOM)
            if isinstance(node.exponent, ir.Negative):
                return f"{base}^-{_text(node.exponent.arg, ATOM)}"
            return f"{base}^{_text(node.exponent, ATOM)}"
        case ir.Call():
            return f"{node.function}({_bare(node.arg)})"
        case ir.Index():
            return _text(node.base, ATOM) + _brackets([_bare(i) for i in node.indices])
    raise TypeError(node)


def _next_term(node: ir.Expr) -> str:
    text = _bare(node)
    return f" - {text[1:]}" if text[0] == "-" else f" + {text}"


def _next_factor(node: ir.Expr) -> str:
    if isinstance(node, ir.Reciprocal):
        return "/" + _text(node.arg, POWER)
    return "*" + _text(node, PRODUCT)


def _symmetry(node: ir.Symmetry) -> str:
    word = "symmetric" if node.sign > 0 else "antisymmetric"
    return f"{word}({','.join(map(str, node.axes))})" if node.axes else word


def _brackets(items: Iterable[str]) -> str:
    inside = ",".join(items)
    return f"[{inside}]" if inside else ""


def beta_head(name: str, order: int) -> str:
    return f"beta({name})" if order == 1 else f"beta({name}, {order})"
