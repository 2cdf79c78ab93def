"""Which components vanish or equal each other, by declaration or by simplification."""

import itertools
from collections.abc import Iterator

from rgic.config import Config
from rgic.errors import RgicError, Span
from rgic.flow.flow import Entry, Flow, Members, Variable
from rgic.flow.polynomials import UNIT, Quotient
from rgic.language import ir, tensors
from rgic.language.checker import symmetric_axes
from rgic.language.parser import parse_expression
from rgic.language.scope import Scope

_ZERO = Entry("", 0)


class _Ties:
    """A union-find in which an entry is plus or minus its root. Conjugates follow along."""

    def __init__(self) -> None:
        self.parent: dict[Entry, tuple[int, Entry]] = {}

    def root(self, entry: Entry) -> tuple[int, Entry]:
        sign = 1
        while entry in self.parent:
            step, entry = self.parent[entry]
            sign *= step
        return sign, entry

    def tie(self, a: Entry, b: Entry, sign: int = 1) -> None:
        self._join(a, b, sign)
        self._join(a.conjugated(), b if b == _ZERO else b.conjugated(), sign)

    def _join(self, a: Entry, b: Entry, sign: int) -> None:
        (s, a), (t, b) = self.root(a), self.root(b)
        if a != b:
            self.parent[max(a, b)] = (s * t * sign, min(a, b))
        elif s * t * sign < 0 and a != _ZERO:
            self.parent[a] = (1, _ZERO)


def identify(program: ir.Program, scope: Scope, config: Config) -> Flow:
    """Return the flow in the components that stay independent."""
    ties, simplified = _Ties(), dict[str, Span | None]()
    for parameter in scope.parameters.values():
        _declare(ties, parameter, scope.shapes[parameter.name])
    for kind, node in _simplifications(program, scope, config):
        entries = named_entries(node, scope)
        simplified[entries[0].parameter] = node.span
        if kind in ("zero", "real"):
            for entry in entries:
                ties.tie(entry, _ZERO if kind == "zero" else entry.conjugated())
        else:
            _restrict(ties, kind, entries, scope.shapes[entries[0].parameter], node.span)
    classes = _classes(ties, scope)
    number = {entry: i for i, members in enumerate(classes) for _, entry in members}
    variables = tuple(
        Variable(m[0][1].expression(scope), number[m[0][1].conjugated()], ((m, 1),))
        for m in classes
    )
    values = {
        entry: Quotient({((i, 1),): sign * UNIT[()]})
        for i, members in enumerate(classes)
        for sign, entry in members
    }
    approximate = config.settings.simplify.approximate
    return Flow(program.title, scope, variables, values, {}, simplified, approximate)


def named_entries(node: ir.Expr, scope: Scope) -> list[Entry]:
    """Return the components that `Y` or `Y[1,2]` names."""
    base = node.base if isinstance(node, ir.Index) else node
    if not isinstance(base, ir.Name):
        raise RgicError("expected a parameter or one of its components", node.span)
    if base.text not in scope:
        raise scope.unknown(base.text, node.span)
    if base.text not in scope.parameters:
        raise RgicError(f"`{base.text}` is not a parameter", node.span)
    indices = list(tensors.indices(scope.shapes[base.text]))
    if not isinstance(node, ir.Index):
        return [Entry(base.text, i) for i in range(len(indices))]
    index = tuple(scope.whole_number(i, "an index") - 1 for i in node.indices)
    if index not in indices:
        raise RgicError(f"`{base.text}` has no such component", node.span, "indices count from 1")
    return [Entry(base.text, indices.index(index))]


def _simplifications(
    program: ir.Program, scope: Scope, config: Config
) -> Iterator[tuple[str, ir.Expr]]:
    for statement in program.statements:
        if isinstance(statement, ir.Restriction):
            yield statement.kind, ir.Name(text=statement.name, span=statement.span)
    for kind in ("real", "diag", "botRight", "botRightDiag", "zero"):
        for i, text in enumerate(getattr(config.settings.simplify, kind)):
            span = config.span("simplify", kind, i)
            if kind == "real" and text == "all" and "all" not in scope:
                yield from ((kind, ir.Name(text=name, span=span)) for name in scope.parameters)
            else:
                yield kind, parse_expression(text, span or kind)


def _declare(ties: _Ties, parameter: ir.Parameter, shape: tensors.Shape) -> None:
    entries = {index: Entry(parameter.name, i) for i, index in enumerate(tensors.indices(shape))}
    for index, entry in entries.items():
        if parameter.field != "complex":
            mirror = entries[index[::-1]] if parameter.field == "hermitian" else entry
            ties.tie(entry, mirror.conjugated())
        for symmetry in parameter.symmetries:
            for a, b in itertools.pairwise(symmetric_axes(symmetry, shape)):
                swapped = list(index)
                swapped[a], swapped[b] = index[b], index[a]
                ties.tie(entry, entries[tuple(swapped)], symmetry.sign)


def _restrict(
    ties: _Ties, kind: str, entries: list[Entry], shape: tensors.Shape, span: Span | None
) -> None:
    indices = list(tensors.indices(shape))
    if len(entries) < len(indices) or (len(shape) < 2 and len(indices) > 1 and kind != "botRight"):
        raise RgicError(f"{kind} needs the name of a matrix", span)
    diagonal = [e for e, index in zip(entries, indices, strict=True) if len(set(index)) <= 1]
    kept = set(entries[-1:] if kind == "botRight" else diagonal)
    for entry in entries:
        if entry not in kept:
            ties.tie(entry, _ZERO)
    for entry in diagonal[1:-1] if kind == "botRightDiag" else ():
        ties.tie(entry, diagonal[0])


def _classes(ties: _Ties, scope: Scope) -> list[Members]:
    """Return the classes of equal entries; the first member of each has the sign +1."""
    classes: dict[Entry, list[tuple[int, Entry]]] = {}
    for name, shape in scope.shapes.items():
        positions = range(len(list(tensors.indices(shape))))
        for entry in (Entry(name, i, bar) for bar in (False, True) for i in positions):
            sign, root = ties.root(entry)
            if root == _ZERO:
                continue
            if ties.root(entry.conjugated()) == (-sign, root):
                hint = "write it as I times a real antisymmetric matrix"
                raise RgicError(f"`{name}` is imaginary", scope.parameters[name].span, hint)
            classes.setdefault(root, []).append((sign, entry))
    return [tuple((s * members[0][0], e) for s, e in members) for members in classes.values()]
