"""Index spaces: which axes of the parameters the betas rotate together."""

from collections.abc import Iterable
from itertools import zip_longest
from typing import NamedTuple

from rgic.flow.flow import Flow
from rgic.language import ir
from rgic.language.evaluate import is_delta
from rgic.language.scope import Scope


class Axis(NamedTuple):
    """An index of a space, or of its dual. A product sums an index against a dual one."""

    space: int
    dual: bool = False

    def flipped(self) -> "Axis":
        return Axis(self.space, not self.dual)


class Space(NamedTuple):
    size: int
    real: bool  # it is its own dual, so only orthogonal rotations act
    fixed: bool  # a beta picks one of its components, so no rotation acts


class Spaces(NamedTuple):
    spaces: list[Space]
    axes: dict[str, tuple[Axis | None, ...]]  # by parameter, as declared; None if of size 1


class _Type(NamedTuple):
    """The axes of a term: none for a scalar, two for a matrix or a vector.

    A sum has the types of all its terms, and merges none: Tr(A + B) does not tie A to B.
    """

    axes: tuple[Axis | None, ...] = ()
    labels: tuple[str, ...] = ()


def index_spaces(flow: Flow, loops: int = 1) -> Spaces:
    """Infer the spaces from the betas up to that loop order."""
    if ("spaces", loops) not in flow.memo:
        inference = Inference(flow.scope)
        for beta in flow.scope.betas.values():
            if beta.order <= loops and inference.sizes:
                inference.beta(beta)
        flow.memo["spaces", loops] = inference.result()
    return flow.memo["spaces", loops]


class Inference:
    """Starts with a space for each axis of each parameter, and merges those that meet."""

    def __init__(self, scope: Scope) -> None:
        self.scope = scope
        self.sizes: list[int] = []
        self._parent: dict[int, Axis] = {}
        self._real: set[int] = set()
        self._fixed: set[int] = set()
        self._lets: dict[str, list[_Type]] = {}
        self.declared = {name: tuple(map(self._fresh, s)) for name, s in scope.shapes.items()}
        for name, parameter in scope.parameters.items():
            axes = self.declared[name]
            if parameter.field == "hermitian" and axes:
                self.contract(*axes)
            for axis in axes if parameter.field == "real" else ():
                self.contract(axis, axis)
            for symmetry in parameter.symmetries:
                chosen = [axes[i - 1] for i in symmetry.axes] or axes
                for axis in chosen:
                    self.unify(chosen[0], axis)

    def root(self, axis: Axis) -> Axis:
        while axis.space in self._parent:
            parent = self._parent[axis.space]
            axis = Axis(parent.space, parent.dual != axis.dual)
        return axis

    def unify(self, a: Axis | None, b: Axis | None) -> None:
        """Record that two axes transform alike."""
        if a is not None and b is not None:
            a, b = sorted((self.root(a), self.root(b)))
            if a.space != b.space:
                self._parent[b.space] = Axis(a.space, a.dual != b.dual)
            elif a.dual != b.dual:
                self._real.add(a.space)

    def contract(self, a: Axis | None, b: Axis | None) -> None:
        self.unify(a, b and b.flipped())

    def beta(self, beta: ir.Beta) -> None:
        own = self._parameter(beta.name)
        if beta.indices:
            own = self._select(own, [ir.Name(text=label) for label in beta.indices])
        for term in self.types_of(beta.value):
            self._equate(own, term)

    def result(self) -> Spaces:
        real, fixed = ({self.root(Axis(s)).space for s in x} for x in (self._real, self._fixed))
        number: dict[int, int] = {}

        def final(axis: Axis) -> Axis:
            space, dual = self.root(axis)
            return Axis(number.setdefault(space, len(number)), dual and space not in real)

        axes = {name: tuple(a and final(a) for a in own) for name, own in self.declared.items()}
        return Spaces([Space(self.sizes[s], s in real, s in fixed) for s in number], axes)

    def types_of(self, node: ir.Expr) -> list[_Type]:
        """Return the distinct types of the terms that an expression expands to."""
        match node:
            case ir.Number(value=0):
                return []
            case ir.Name(text=name) if name in self.scope.lets:
                if name not in self._lets:
                    self._lets[name] = self._let(self.scope.lets[name])
                return self._lets[name]
            case ir.Name(text=name) if name in self.declared:
                return [self._parameter(name)]
            case ir.Sum():
                return self._distinct([t for term in node.terms for t in self.types_of(term)])
            case ir.Product():
                result = [_Type()]
                for factor in node.factors:
                    right = self.types_of(factor)
                    result = self._distinct([self._multiply(a, b) for a in result for b in right])
                return result
            case ir.Power():
                base, exponent = self.types_of(node.base), self.scope.rational(node.exponent)
                if exponent is not None and exponent < 0:
                    base = [self._call("inv", self._merged(base))]
                if exponent in (1, -1):
                    return base
                return self._distinct([self._multiply(a, b) for a in base for b in base])
            case ir.Call(function="det" | "inv" | "adj"):
                return [self._call(node.function, self._merged(self.types_of(node.arg)))]
            case ir.Call():
                return self._distinct(
                    [self._call(node.function, t) for t in self.types_of(node.arg)]
                )
            case ir.Unary():
                return self.types_of(node.arg)
            case ir.Index() if is_delta(node, self.scope):
                axis = self._fresh(0)
                return [self._select(_Type((axis, axis and axis.flipped())), node.indices)]
            case ir.Index():
                return [self._select(self._merged(self.types_of(node.base)), node.indices)]
        return [_Type()]

    def _distinct(self, types: list[_Type]) -> list[_Type]:
        rooted = [_Type(tuple([a and self.root(a) for a in t.axes]), t.labels) for t in types]
        return list(dict.fromkeys(rooted))

    def _merged(self, types: list[_Type]) -> _Type:
        like = next((t for t in types if t.axes), _Type())
        for other in types:
            self._equate(like, other)
        return like

    def _fresh(self, size: int) -> Axis | None:
        self.sizes.append(size)
        return None if size == 1 else Axis(len(self.sizes) - 1)

    def _parameter(self, name: str) -> _Type:
        return _shaped(self.declared[name])

    def _let(self, let: ir.Let) -> list[_Type]:
        found = self.types_of(let.value)
        if not let.indices:
            return found
        by_label = [dict(zip(t.labels, t.axes, strict=False)) for t in found]
        return [_shaped(tuple(axes.get(i) for i in let.indices)) for axes in by_label]

    def _close(self, matrix: _Type) -> None:
        if len(matrix.axes) == 2:
            self.contract(*matrix.axes)

    def _equate(self, like: _Type, other: _Type) -> None:
        if not other.axes and not like.labels:
            self._close(like)
        by_label = dict(zip(other.labels, other.axes, strict=False))
        axes = [by_label.get(label) for label in like.labels] if like.labels else other.axes
        for a, b in zip(like.axes, axes, strict=False):
            self.unify(a, b)

    def _multiply(self, a: _Type, b: _Type) -> _Type:
        if not a.axes or not b.axes:
            return a if a.axes else b
        if a.labels:
            return self._summed(zip(a.labels + b.labels, a.axes + b.axes, strict=True))
        self.contract(a.axes[1], b.axes[0])
        return _shaped((a.axes[0], b.axes[1]))

    def _call(self, function: str, arg: _Type) -> _Type:
        reverse = _Type(arg.axes[::-1])
        if function == "Tr":
            self._close(arg)
        for axis in arg.axes if function in ("Re", "Im") else ():
            self.contract(axis, axis)
        if function in ("dagger", "inv", "adj"):
            return _flipped(reverse)
        results = {"conj": _flipped(arg), "transpose": reverse, "Re": arg, "Im": arg}
        return results.get(function, _Type())

    def _select(self, base: _Type, indices: Iterable[ir.Expr]) -> _Type:
        indices = list(indices)
        axes = base.axes if len(base.axes) == len(indices) else [a for a in base.axes if a]
        running = []
        for index, axis in zip_longest(indices, axes[: len(indices)]):
            if isinstance(index, ir.Name) and index.text not in self.scope.constants:
                running.append((index.text, axis))
            elif axis is not None:
                self._fixed.add(axis.space)
        return self._summed(running)

    def _summed(self, labelled: Iterable[tuple[str, Axis | None]]) -> _Type:
        free: dict[str, Axis | None] = {}
        for label, axis in labelled:
            if label in free:
                self.contract(free.pop(label), axis)
            else:
                free[label] = axis
        return _Type(tuple(free.values()), tuple(free))


def _shaped(axes: tuple[Axis | None, ...]) -> _Type:
    return _Type(() if not any(axes) else (*axes, None) if len(axes) == 1 else axes)


def _flipped(found: _Type) -> _Type:
    return found._replace(axes=tuple(axis and axis.flipped() for axis in found.axes))
