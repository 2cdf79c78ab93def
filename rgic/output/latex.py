"""Results and betas as a LaTeX document, or as one formula for a notebook."""

from collections.abc import Iterator, Sequence

from rgic.flow.flow import Flow
from rgic.language import build, ir
from rgic.output.betas import ComponentBeta
from rgic.output.latex_math import (
    LatexPrinter,
    Piece,
    bracketed,
    equation_rows,
    prefixed,
)
from rgic.output.latex_names import escape
from rgic.output.sheet import SETS, Equation, Sheet

Rows = list[str]  # of one equation
Block = tuple[str, list[Rows]]  # a heading and its equations

_PREAMBLE = r"""\documentclass{article}
\usepackage[a4paper,margin=2cm]{geometry}
\usepackage{amsmath,amssymb}
\allowdisplaybreaks
\setlength{\parindent}{0pt}
\begin{document}
\raggedright"""
_ROWS_AT_ONCE = 40  # TeX holds a whole alignment in memory
_NOTEBOOK_ROWS = 200


def sheet_document(sheet: Sheet) -> str:
    return _document(sheet.title, map(escape, sheet.remarks), _sheet_blocks(sheet))


def sheet_formula(sheet: Sheet) -> str:
    return _formula(_sheet_blocks(sheet))


def betas_document(flow: Flow, betas: Sequence[ComponentBeta]) -> str:
    remark = r"$dx/d\log Q = \sum_n \beta^{(n)}_x/(16\pi^2)^n$"
    return _document(f"{flow.title}: beta functions", iter([remark]), _beta_blocks(flow, betas))


def model_formula(flow: Flow, loops: int) -> str:
    """Return the betas in matrix notation, as the model file gives them."""
    printer, equations = LatexPrinter(flow.scope), []
    betas = [beta for beta in flow.scope.betas.values() if beta.order <= loops]
    for beta in betas:
        left = _beta_head(printer, _indexed(beta.name, beta.indices), beta.order)
        equations.append(equation_rows(left, printer.pieces(beta.value)))
    used = flow.scope.names_in(*(beta.value for beta in betas))
    lets = [let for name, let in flow.scope.lets.items() if name in used]
    return _formula([("", equations), ("where", _let_rows(printer, lets))])


def _sheet_blocks(sheet: Sheet) -> list[Block]:
    names = [equation.name for section in sheet.sections for equation in section.equations]
    printer = LatexPrinter(sheet.flow.scope, filter(None, names))
    blocks = [(s.title, [_rows(printer, e) for e in s.equations]) for s in sheet.sections]
    blocks.append(("where", _let_rows(printer, sheet.definitions())))
    return [*blocks, (SETS, [_set_rows(printer, group) for group in sheet.sets])]


def _set_rows(printer: LatexPrinter, group: Sequence[ir.Expr]) -> Rows:
    first, *more = map(printer.pieces, group)
    chain = [piece for pieces in more for piece in prefixed(" = ", 3, pieces)]
    return equation_rows(Piece("0", 1), first + chain)


def _beta_blocks(flow: Flow, betas: Sequence[ComponentBeta]) -> list[Block]:
    printer = LatexPrinter(flow.scope)
    equations = [
        equation_rows(_beta_head(printer, variable, order), printer.pieces(value))
        for variable, order, value in betas
    ]
    renames = [ir.Let(name=name, value=value) for name, value in flow.renames.items()]
    return [("", equations), ("where", _let_rows(printer, renames))]


def _beta_head(printer: LatexPrinter, variable: ir.Expr, order: int) -> Piece:
    text = printer.inline(variable)
    return Piece(rf"\beta^{{({order})}}_{{{text}}}", 2 + printer.pieces(variable)[0].width)


def _indexed(name: str, indices: Sequence[str]) -> ir.Expr:
    node = build.name(name)
    return ir.Index(base=node, indices=tuple(map(build.name, indices))) if indices else node


def _let_rows(printer: LatexPrinter, lets: Sequence[ir.Let]) -> list[Rows]:
    return [
        equation_rows(printer.pieces(_indexed(let.name, let.indices))[0], printer.pieces(let.value))
        for let in lets
    ]


def _rows(printer: LatexPrinter, equation: Equation) -> Rows:
    right = printer.pieces(equation.orders[0])
    for n, order in enumerate(equation.orders[1:], 1):
        if not build.is_number(order, 0):
            below = rf"(16\pi^2)^{{{n}}}" if n > 1 else r"16\pi^2"
            right += prefixed(rf" + \frac{{1}}{{{below}}}", 10, bracketed(printer.pieces(order)))
    left = build.name(equation.name) if equation.name else equation.left or build.ZERO
    return equation_rows(printer.pieces(left)[0], right)


def _document(title: str, remarks: Iterator[str], blocks: Sequence[Block]) -> str:
    lines = [_PREAMBLE, rf"\section*{{{escape(title)}}}", *(f"{r}\n" for r in remarks)]
    for heading, equations in blocks:
        lines += [f"{escape(heading)}:"] if heading and equations else []
        for rows in _alignments(equations):
            lines += [r"\begin{align*}", " \\\\\n".join(rows), r"\end{align*}"]
    return "\n".join([*lines, r"\end{document}"])


def _alignments(equations: Sequence[Rows]) -> Iterator[Rows]:
    rows = [row for equation in equations for row in equation]
    for start in range(0, len(rows), _ROWS_AT_ONCE):
        yield rows[start : start + _ROWS_AT_ONCE]


def _formula(blocks: Sequence[Block]) -> str:
    rows: Rows = []
    for heading, equations in blocks:
        rows += [rf"&\text{{{escape(heading)}}}"] if rows and equations else []
        rows += [row for equation in equations for row in equation]
    if len(rows) > _NOTEBOOK_ROWS:
        rows[_NOTEBOOK_ROWS:] = [rf"&\text{{and {len(rows) - _NOTEBOOK_ROWS} more lines}}"]
    body = " \\\\\n".join(rows) or r"&\text{none}"
    return f"$\\displaystyle \\begin{{aligned}}\n{body}\n\\end{{aligned}}$"
