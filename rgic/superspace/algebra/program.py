"""Run the statements of a superspace file."""

from typing import Literal, NamedTuple

from rgic.errors import RgicError
from rgic.files.text import Source
from rgic.superspace.algebra import budget
from rgic.superspace.algebra.declarations import declare_fields, declare_indices
from rgic.superspace.algebra.evaluate import Evaluator, Value
from rgic.superspace.algebra.layout import Line, lay_out
from rgic.superspace.algebra.scope import Scope
from rgic.superspace.algebra.simplify import simplify
from rgic.superspace.algebra.syntax import Node, parse, span_of
from rgic.superspace.algebra.terms import Sum

Steps = Literal["last", "main", "all"]


class Outcome(NamedTuple):
    """The result of one `simplify`, which is empty if it vanishes, and the steps that led there."""

    line: int
    result: Line
    steps: list[tuple[str, Line]]


def run(source: Source, steps: Steps = "last", work: int = budget.WORK) -> list[Outcome]:
    """Return the outcome of each `simplify` statement. `work` is each statement's allowance.

    >>> from rgic.superspace.algebra.printing import as_text
    >>> as_text(run(Source("text", "chiral L\\nsimplify Dbar2(D2(L))"))[0].result)
    '16*box(L)'
    """
    statements, scope = parse(source), Scope(source)
    declared = {str(s.children[1]) for s in statements if s.data == "let"} | {
        str(item.children[0])
        for s in statements
        if s.data == "declaration"
        for item in s.children[2:]
    }
    outcomes = []
    for statement in statements:
        try:
            with budget.allowance(work):
                if statement.data == "index":
                    declare_indices(scope, statement)
                elif statement.data == "declaration":
                    declare_fields(scope, statement, declared)
                elif statement.data == "let":
                    _, name, indices, body = statement.children
                    scope.define(
                        name, str(name), Evaluator(scope).abbreviation(name, indices, body)
                    )
                else:
                    outcomes.append(_simplify(scope, statement, steps, work))
        except RgicError as error:
            raise type(error)(
                error.message, error.span or span_of(source, statement), error.hint
            ) from None
    if not outcomes:
        at = span_of(source, statements[-1]) if statements else source.span()
        raise RgicError("the file has no `simplify` statement", at, "end it with `simplify EXPR`")
    return outcomes


def _simplify(scope: Scope, statement: Node, steps: Steps, work: int) -> Outcome:
    shown: list[tuple[str, Line]] = []

    def written(value: Value) -> Line:
        heights = {name: index.up for name, index in value.free.items()}
        return lay_out(value.terms, heights, scope.index_names)

    def after_operator(name: str, value: Value) -> None:
        shown.append((f"after {name}", written(value)))

    keyword, body = statement.children
    terms, free = Evaluator(scope, after_operator if steps == "all" else None).value(body)

    def after_stage(title: str, terms: Sum) -> None:
        if steps != "last":
            shown.append((title, written(Value(terms, free))))

    return Outcome(keyword.line, written(Value(simplify(terms, work, after_stage), free)), shown)
