"""The places where a typo can be: the terms of sums, and whole right-hand sides."""

from collections.abc import Iterator
from typing import NamedTuple

from rgic.errors import RgicError
from rgic.language import ir
from rgic.language.printer import beta_head, print_expression

_SHOWN = 70


class Site(NamedTuple):
    term: ir.Expr
    statement: ir.Beta | ir.Let

    def warning(self, fault: str, hint: str) -> RgicError:
        text = print_expression(self.term)
        shown = text if len(text) <= _SHOWN else f"{text[:_SHOWN]}..."
        message = f"warning: the term `{shown}` of {label(self.statement)} {fault}"
        return RgicError(message, self.term.span or self.statement.span, hint)


def label(statement: ir.Beta | ir.Let) -> str:
    if isinstance(statement, ir.Let):
        return statement.name
    return beta_head(statement.name, statement.order)


def summands(node: ir.Expr) -> Iterator[ir.Expr]:
    """Yield the terms of a sum, and of the sums among them, less their signs."""
    if isinstance(node, ir.Sum | ir.Negative):
        for child in node.children:
            yield from summands(child)
    else:
        yield node
