"""Read the Mathematica export of PyR@TE 3."""

import re
from collections.abc import Iterator, Sequence
from pathlib import Path

from lark import Token, Tree

from rgic import limits
from rgic.errors import RgicError
from rgic.files.grammars import Node, Parsed
from rgic.files.text import Source
from rgic.importers.draft import PI, Draft, Options, Role
from rgic.importers.mathematica import (
    Reader,
    is_call,
    items,
    parse_mathematica,
    plain_name,
    spelling,
)
from rgic.indexed.model import Equation
from rgic.indexed.polynomial import ONE, Polynomial, number, single
from rgic.indexed.terms import Factor

BETA = "\\[Beta]"
_ROLES = {
    "GaugeCouplings": Role.GAUGE,
    "YukawaCouplings": Role.CHIRAL,
    "FermionMassCouplings": Role.CHIRAL,
}
_MATRIX_FUNCTIONS = ("Tr", "Transpose", "ConjugateTranspose")
# The betas end where the anomalous dimensions or the solver begin. What follows is not parsed.
_END = re.compile(r"^[ \t]*(\(\* *(1\.B\)|[23]\. +(Solving|Actual))|RGsolve\[|init\[)", re.M)
_INITIAL = re.compile(r"^[ \t]*init\[([^\]\s]{1,200})\] *= *(?=\{|0 *;)", re.M)


def read_pyrate(source: Source, options: Options) -> Draft:
    title = re.search(r"\(\*Model : ([^\n*]+)\*\)", source.text)
    draft = Draft(title[1] if title else Path(source.name).stem, options)
    draft.remarks.append("Imported from PyR@TE.")
    if (offset := source.text.find("< WARNING : >")) >= 0:
        message = "warning: PyR@TE found that these couplings are not closed under running"
        draft.warnings.append(RgicError(message, source.span_at(offset, 13)))
    end = found.start() if (found := _END.search(source.text)) else len(source.text)
    parsed = parse_mathematica(source, 0, end)
    reader = _PyrateReader(parsed, draft)
    assignments = list(_assignments(parsed))
    _declare(reader, assignments, _initial_shapes(source, end))
    convention = None
    for left, right in assignments:
        if isinstance(left, Token) and items(right) is None:
            _fix_constant(reader, left, right)
        elif spelling(left).endswith("_]"):
            convention = right
    for left, right in assignments:
        if isinstance(left, Tree) and not spelling(left).endswith("_]"):
            _read_beta(reader, left, right, convention)
    return draft


def _assignments(parsed: Parsed) -> Iterator[tuple[Node, Node]]:
    for statement in parsed.tree.children:
        match statement:
            case Tree(data="assignment", children=[left, right]) if is_call(left, BETA) or (
                isinstance(left, Token) and left.type == "NAME"
            ):
                yield left, right
            case _:
                message = f"expected a list of couplings or a beta, not {parsed.quote(statement)}"
                raise parsed.error(statement, message)


def _initial_shapes(source: Source, start: int) -> dict[str, tuple[int, ...]]:
    """Return the shapes of the initial values, where these are written out."""
    shapes: dict[str, tuple[int, ...]] = {}
    found = list(_INITIAL.finditer(source.text, start))
    for this, limit in zip(
        found, [*(f.start() for f in found[1:]), len(source.text)], strict=False
    ):
        try:
            end = source.text.index(";", this.end(), limit)
            rows = items(parse_mathematica(source, this.end(), end).tree.children[0])
        except (RgicError, ValueError):  # the user's own code: the shape is inferred instead
            continue
        widths = {len(items(row) or ()) for row in rows or ()}
        if len(widths) == 1 and rows and min(widths):
            shapes[this[1]] = (len(rows), min(widths))
        elif rows is None:
            shapes[this[1]] = (1, 1)
    return shapes


def _declare(
    reader: Reader, assignments: Sequence[tuple[Node, Node]], shapes: dict[str, tuple[int, ...]]
) -> None:
    parsed, draft = reader.parsed, reader.draft
    matrices = _matrix_names(parsed.tree)
    for left, right in assignments:
        for node in (items(right) or []) if isinstance(left, Token) else []:
            if not isinstance(node, Token) or node.type != "NAME":
                raise parsed.error(node, f"expected a coupling's name, not {parsed.quote(node)}")
            key, role = spelling(node), _ROLES.get(str(left), Role.SCALAR)
            shape = shapes.get(key, (0, 0) if key in matrices else (1, 1))
            if given := draft.options.shape(plain_name(key)):
                shape = (*given, 1)[:2]
            axes = tuple(axis for axis, size in enumerate(shape) if size != 1)
            factor = draft.add_parameter(key, plain_name(key), axes, role, parsed.span(node))
            name = factor.symbol.name
            draft.sizes |= {(name, n): shape[a] for n, a in enumerate(axes) if shape[a]}
            if axes == (1,):
                draft.remarks.append(f"The source's row {name} is a column here.")
    if not draft.roles:
        raise parsed.error(
            parsed.tree, "the file lists no couplings", "GaugeCouplings = {g1, ...};"
        )


def _matrix_names(tree: Tree) -> set[str]:
    """Return the names that occur in a matrix product, a trace or a transpose."""
    operands = []
    for node in tree.iter_subtrees():
        if node.data == "dot" or any(is_call(node, head) for head in _MATRIX_FUNCTIONS):
            operands += node.children[node.data == "call" :]
    inside = (
        n.children[-1] if isinstance(n, Tree) and is_call(n, "Conjugate") else n for n in operands
    )
    return {spelling(node) for node in inside if isinstance(node, Token)}


def _fix_constant(reader: Reader, name: Token, value: Node) -> None:
    """Read `xiGauge = 0;`: a rational is the value of a constant, and all else an abbreviation."""
    draft, key, content = reader.draft, spelling(name), reader.value(value)
    if key in draft.symbols:
        raise reader.parsed.error(name, f"`{key}` is defined twice")
    if any(content.terms):
        draft.add_let(key, plain_name(key), content, reader.parsed.span(name))
    else:
        draft.constants[reader.constant(key, name).symbol.name] = reader.rational(value)


def _read_beta(reader: Reader, left: Tree, right: Node, convention: Node | None) -> None:
    parsed, draft = reader.parsed, reader.draft
    words = [spelling(child) for child in left.children[1:]]
    if len(words) != 2 or words[1] not in map(str, range(1, limits.LOOPS + 1)):
        raise parsed.error(left, f"expected {BETA}[coupling, loop order]")
    target, order = draft.symbols.get(words[0]), int(words[1])
    if not target or target.symbol.name not in draft.roles:
        raise parsed.error(left, f"{parsed.quote(left.children[1])} is in no list of couplings")
    value = reader.value(right)
    if convention is not None:
        value = _loop_factor(reader, convention, order) * value
    draft.add_equation(Equation(target, order, value, parsed.span(left)))


def _loop_factor(reader: Reader, convention: Node, order: int) -> Polynomial:
    """Return what turns a stored beta into rgic's, from the definition of the whole beta.

    That is c*Sum[If[..., 1/(4 Pi)^(2*i)*beta[x,i], 0], {i,n}]*Log[10]; the Log is the solver's.
    """
    factors = convention.children if isinstance(convention, Tree) else []
    factors = factors if getattr(convention, "data", "") == "product" else [convention]
    sums = [node for node in factors if is_call(node, "Sum")]
    match sums:
        case [Tree(children=[_, summand, Tree(data="list", children=[Token() as index, *_])])]:
            pass
        case _:
            raise reader.parsed.error(convention, "cannot tell the loop factor from this sum")
    if isinstance(summand, Tree) and is_call(summand, "If") and len(summand.children) == 4:
        summand = summand.children[2]
    calls = summand.iter_subtrees() if isinstance(summand, Tree) else ()
    reader.bound = {spelling(node): ONE for node in calls if is_call(node, BETA) and spelling(node)}
    reader.bound |= {"Log[10]": ONE, spelling(index): number(order)}
    result = 16**order * single(Factor(PI, power=2 * order))
    for value in reader.factors([summand if node is sums[0] else node for node in factors]):
        result *= value
    reader.bound = {}
    if not reader.draft.is_constant(result) or any(s.rank > 0 for s in result.symbols()):
        raise reader.parsed.error(convention, "the loop factor of this sum is not a number")
    return result


class _PyrateReader(Reader):
    """An axis of size 1 has no index, so a column has only the index 0, and a row only 1."""

    def dot(self, left: Polynomial, right: Polynomial) -> Polynomial:
        return (left.at(0, 2) * right.at(2, 1)).summed(2)

    def transpose(self, value: Polynomial) -> Polynomial:
        return value.at(1, 0)

    def factors(self, nodes: Sequence[Node]) -> list[Polynomial]:
        """PyR@TE prints powers without brackets: 15^1/2 is a square root."""
        values, rest = [], list(nodes)[::-1]
        while rest:
            match rest[:-3:-1]:
                case [
                    Tree(data="power", children=[base, Token(type="NUMBER") as above]) as power,
                    Tree(data="reciprocal", children=[Token(type="NUMBER")]),
                ] if above == "1" or getattr(base, "type", "") == "NUMBER":
                    exponent = Tree("product", [above, rest[-2]])
                    values.append(self.value(Tree("power", [base, exponent], power.meta)))
                    del rest[-2:]
                case _:
                    values.append(self.value(rest.pop()))
        return values
