"""Products that break the flavour symmetry: they join two index spaces, or one to its dual.

A term is blamed if it alone joins spaces that are both well used; if it alone, in a well-used
abbreviation, joins the rows of a matrix with its columns; or if it belongs to a higher loop order
and joins spaces that the one-loop betas keep apart.
"""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

from rgic.errors import RgicError
from rgic.flow.spaces import Axis, Inference
from rgic.flow.typos.sites import Site, summands
from rgic.language import ir
from rgic.language.scope import Scope

WELL_USED = 5  # sums over an index of the space
MAX_ALONE = 8  # with more, joining spaces by one term is this model's habit


@dataclass
class _Term:
    """The axes that a term identifies, and those that it sums over, once for each use."""

    site: Site | None
    order: int = 1
    depth: int = 0
    matrices: list[tuple[Axis, Axis]] = field(default_factory=list)  # of a well-used abbreviation
    joins: list[tuple[Axis, Axis]] = field(default_factory=list)
    summed: list[Axis] = field(default_factory=list)


def flavour_typos(scope: Scope) -> Iterator[RgicError]:
    if not any(scope.shapes.values()):
        return
    recorder = _Recorder(scope)
    terms = [term for term in recorder.terms if term.joins]
    classes = _Classes(recorder)
    classes.add(recorder.declarations)
    found = sorted(_joining_alone(classes, terms, 0, len(terms)), key=lambda item: item[0].depth)
    alone = {pair: term for term, pair in found}  # the innermost term for each pair
    blamed = {id(term): (term, pair) for pair, term in alone.items() if len(alone) <= MAX_ALONE}
    for term in sorted(terms, key=lambda term: term.order):
        if id(term) not in blamed:
            mark = classes.mark()
            if (pairs := classes.add(term)) and term.order > 1:
                classes.undo(mark)
                blamed[id(term)] = term, pairs[0]
    for term, (first, second) in blamed.values():
        one, other = recorder.owners[first.space], recorder.owners[second.space]
        joined = f"{one} with its dual" if one == other else f"{one} with {other}"
        hint = "check the order of the factors, and each conj, dagger and transpose"
        if term.site:
            yield term.site.warning(f"breaks the flavour symmetry: it joins {joined}", hint)


def _joining_alone(
    classes: "_Classes", terms: Sequence[_Term], start: int, end: int
) -> Iterator[tuple[_Term, tuple[Axis, Axis]]]:
    """Try each term against all the others, by halves. `classes` holds those outside the range."""
    mark, middle = classes.mark(), (start + end) // 2
    if end - start == 1:
        apart = [pair for pair in terms[start].matrices if not classes.together(*pair)]
        pairs = classes.add(terms[start], WELL_USED)
        pairs += [pair for pair in apart if classes.together(*pair)]
        classes.undo(mark)
        yield from ((terms[start], pair) for pair in pairs[:1])
    elif end > start:
        for inside, outside in (((start, middle), (middle, end)), ((middle, end), (start, middle))):
            for n in range(*outside):
                classes.add(terms[n])
            yield from _joining_alone(classes, terms, *inside)
            classes.undo(mark)


class _Classes:
    """A union-find of axes, with an axis and its dual apart, whose steps can be undone."""

    def __init__(self, recorder: "_Recorder") -> None:
        self._parent: dict[Axis, Axis] = {}
        self._size: dict[Axis, int] = {}
        self._uses: dict[Axis, int] = {}
        # The first axis of a parameter in each class that has one.
        self._first = {a: a for space in recorder.owners for a in (Axis(space), Axis(space, True))}
        self._log: list[tuple[dict, Axis, object]] = []

    def mark(self) -> int:
        return len(self._log)

    def undo(self, mark: int) -> None:
        while len(self._log) > mark:
            table, key, value = self._log.pop()
            if value is None:
                del table[key]
            else:
                table[key] = value

    def add(self, term: _Term, least_uses: int = 0) -> list[tuple[Axis, Axis]]:
        """Add a term. Return the spaces of parameters that it joins, if they were used enough."""
        roots = sorted({self._root(axis) for pair in term.joins for axis in _with_duals(pair)})
        before = [(r, self._first.get(r)) for r in roots if self._uses.get(r, 0) >= least_uses]
        for a, b in term.joins:
            self._join(a, b)
            self._join(a.flipped(), b.flipped())
        for root in map(self._root, _with_duals(term.summed)):
            self._set(self._uses, root, self._uses.get(root, 0) + 1)
        met: dict[Axis, list[Axis]] = {}
        for root, first in before:
            met.setdefault(self._root(root), []).extend([first] if first else [])
        return sorted((min(axes), max(axes)) for axes in met.values() if len(axes) > 1)

    def together(self, a: Axis, b: Axis) -> bool:
        return self._root(a) in (self._root(b), self._root(b.flipped()))

    def _root(self, axis: Axis) -> Axis:
        while axis in self._parent:
            axis = self._parent[axis]
        return axis

    def _join(self, a: Axis, b: Axis) -> None:
        small, large = sorted((self._root(a), self._root(b)), key=lambda r: self._size.get(r, 1))
        if small != large:
            self._set(self._parent, small, large)
            self._set(self._size, large, self._size.get(large, 1) + self._size.get(small, 1))
            self._set(self._uses, large, self._uses.get(large, 0) + self._uses.get(small, 0))
            if firsts := [self._first[root] for root in (small, large) if root in self._first]:
                self._set(self._first, large, min(firsts))

    def _set(self, table: dict, key: Axis, value: object) -> None:
        self._log.append((table, key, table.get(key)))
        table[key] = value


def _with_duals(axes: Iterable[Axis]) -> list[Axis]:
    return [either for axis in axes for either in (axis, axis.flipped())]


class _Recorder(Inference):
    """Infers nothing, but records which term asks for each identification.

    A sum gets axes of its own, which each of its terms joins; so a fault stays with its term.
    """

    def __init__(self, scope: Scope) -> None:
        self.declarations = self._term = _Term(None)
        self.terms: list[_Term] = []
        self._origin: dict[Axis, Axis] = {}  # the parameter's axis for which a sum's axis stands
        values = [beta.value for beta in scope.betas.values()]
        values += [let.value for let in scope.lets.values()]
        self._uses = Counter(ir.names(*values))
        super().__init__(scope)
        self.declarations.summed.clear()
        self.owners = {
            axis.space: f"index {n} of {name}"
            for name, axes in self.declared.items()
            for n, axis in enumerate(axes, 1)
            if axis
        }
        for beta in sorted(scope.betas.values(), key=lambda beta: beta.order):
            self._order = beta.order
            for term in summands(beta.value):
                self._enter(Site(term, beta), 0)
                self.beta(beta.model_copy(update={"value": term}))

    def unify(self, a: Axis | None, b: Axis | None) -> None:
        if a is not None and b is not None and a != b:
            self._term.joins.append((a, b))

    def contract(self, a: Axis | None, b: Axis | None) -> None:
        super().contract(a, b)
        statement = self._term.site and self._term.site.statement
        uses = self._uses[statement.name] if isinstance(statement, ir.Let) else 1
        self._term.summed += [a] * min(uses, WELL_USED) if a and b else []

    def types_of(self, node: ir.Expr) -> list[Any]:
        outer, shared = self._term, {}
        if not isinstance(node, ir.Sum) or not outer.site:
            return super().types_of(node)
        for term in summands(node):
            self._enter(outer.site._replace(term=term), outer.depth + 1)
            for found in self.types_of(term):
                origins = tuple(axis and self._origin.get(axis, axis) for axis in found.axes)
                if (key := found._replace(axes=origins)) not in shared:
                    shared[key] = found._replace(axes=tuple(map(self._stand_in, origins)))
                for own, stand_in in zip(found.axes, shared[key].axes, strict=True):
                    self.unify(own, stand_in)
        self._term = outer
        return list(shared.values())

    def _let(self, let: ir.Let) -> list[Any]:
        outer, self._term = self._term, _Term(Site(let.value, let), depth=self._term.depth)
        found = super()._let(let.model_copy(update={"value": ir.Sum(terms=(let.value,))}))
        self._term = outer
        return found

    def _stand_in(self, origin: Axis | None) -> Axis | None:
        axis = origin and self._fresh(0)
        if axis and origin:
            self._origin |= {axis: origin, axis.flipped(): origin.flipped()}
        return axis

    def _enter(self, site: Site, depth: int) -> None:
        self._term = _Term(site, self._order, depth)
        if isinstance(site.statement, ir.Let) and self._uses[site.statement.name] >= WELL_USED:
            for node in ir.descendants(site.term):
                match self.declared.get(node.text) if isinstance(node, ir.Name) else None:
                    case (Axis() as rows, Axis() as columns):
                        self._term.matrices.append((rows, columns))
        self.terms.append(self._term)
