"""Check the names and shapes of a program, and gather them in a `Scope`."""

import math
from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from typing import Any

from rgic import limits
from rgic.errors import LimitError, RgicError
from rgic.language import ir, tensors
from rgic.language.algebra import Algebra
from rgic.language.evaluate import Evaluator
from rgic.language.scope import Scope
from rgic.language.tensors import Shape, Tensor


class _Blank:
    """A scalar without content."""

    _absorb: Any = lambda *_: _BLANK
    __add__ = __sub__ = __mul__ = __neg__ = __pow__ = _absorb


_BLANK: _Blank = _Blank()


class _Blanks(Algebra):
    """Evaluating in this algebra checks shapes alone, and counts the work of matrix products."""

    zero, products = _Blank(), 0
    number = imaginary = log = root = raised = power = total = times = minus = _Blank._absorb

    def dot(self, left: Sequence[_Blank], right: Sequence[_Blank]) -> _Blank:
        self.products += max(len(left), 10)
        if self.products > limits.PRODUCTS:
            raise OverflowError(f"the matrix products take over {limits.PRODUCTS:,} steps")
        return _BLANK


def shape_evaluator(scope: Scope) -> Evaluator:
    """Return an evaluator whose values have the right shapes and no content."""

    def leaf(name: str, conjugate: bool) -> Tensor:
        shape = scope.shapes.get(name, ())
        return tensors.shaped(shape, [_BLANK] * math.prod(shape))

    return Evaluator(scope, _Blanks(), leaf)


def declare(program: ir.Program, constants: Mapping[str, Fraction] | None = None) -> Scope:
    """Return the scope of a program, with `constants` overriding the values that it gives."""
    scope, depths = Scope(), dict[str, int]()
    shapes = shape_evaluator(scope)
    for statement in program.statements:
        match statement:
            case ir.Constant():
                _declare_constant(scope, statement, constants or {})
            case ir.Parameter():
                _claim(scope, statement)
                scope.shapes[statement.name] = _shape(scope, statement)
                scope.parameters[statement.name] = statement
            case ir.Let():
                _declare_let(shapes, statement, depths)
    _check_size(scope, program)
    for statement in program.statements:
        match statement:
            case ir.Beta():
                _declare_beta(shapes, statement)
            case ir.Latex():
                if statement.name not in scope:
                    raise scope.unknown(statement.name, statement.span)
                scope.latex[statement.name] = statement.text
                scope.latex_spans[statement.name] = statement.span
    for name, parameter in scope.parameters.items():
        if (name, 1) not in scope.betas:
            hint = f"add beta({name}) = ..., with 0 if it does not run"
            raise RgicError(f"the one-loop beta of `{name}` is missing", parameter.span, hint)
    return scope


def extend(scope: Scope, lets: Iterable[ir.Let]) -> Scope:
    """Return the scope with more abbreviations, each checked."""
    shapes, depths = shape_evaluator(scope.with_lets([])), dict[str, int]()
    for let in lets:
        _declare_let(shapes, let, depths)
    return shapes.scope


def symmetric_axes(symmetry: ir.Symmetry, shape: Shape) -> Sequence[int]:
    """Return the axes, counted from 0, that a symmetry exchanges."""
    return [axis - 1 for axis in symmetry.axes] or range(len(shape))


def _claim(scope: Scope, statement: ir.Statement) -> None:
    if statement.name in scope:
        raise RgicError(f"`{statement.name}` is declared twice", statement.span, "rename one")


def _declare_constant(scope: Scope, constant: ir.Constant, given: Mapping[str, Fraction]) -> None:
    _claim(scope, constant)
    if constant.name in given:
        scope.constants[constant.name] = given[constant.name]
    elif constant.value is None:
        scope.symbols[constant.name] = constant
    elif (value := scope.rational(constant.value)) is not None:
        scope.constants[constant.name] = value
    else:
        shape_evaluator(scope).scalar(constant.value)
        if scope.parameters_in(constant.value):
            raise RgicError("a constant cannot hold a parameter", constant.span, "use `let`")
        let = ir.Let(name=constant.name, value=constant.value, span=constant.span)
        scope.lets[constant.name] = let


def _shape(scope: Scope, parameter: ir.Parameter) -> Shape:
    shape = tuple(scope.whole_number(size, "a size") for size in parameter.shape)
    if any(size < 1 for size in shape):
        raise RgicError("a size must be at least 1", parameter.span)
    if max(shape, default=1) > limits.MATRIX_SIDE or len(shape) > limits.AXES:
        message = f"a parameter has at most {limits.AXES} axes of {limits.MATRIX_SIDE} entries"
        raise LimitError(message, parameter.span)
    if math.prod(shape) > limits.COMPONENTS:
        raise LimitError(f"a model has at most {limits.COMPONENTS:,} components", parameter.span)
    if parameter.field == "hermitian" and shape and (len(shape) != 2 or shape[0] != shape[1]):
        raise RgicError("a hermitian parameter must be a square matrix", parameter.span)
    for symmetry in parameter.symmetries:
        axes = symmetric_axes(symmetry, shape)
        valid = len(set(axes)) == len(axes) > 1 and max(axes) < len(shape)
        if not valid or len({shape[axis] for axis in axes}) > 1:
            message = f"a symmetry of `{parameter.name}` needs two or more axes of one size"
            raise RgicError(message, parameter.span)
    return shape


def _check_size(scope: Scope, program: ir.Program) -> None:
    if not scope.parameters:
        raise RgicError("the model declares no parameters", program.span, "start with `real g`")
    total = 0
    for name, shape in scope.shapes.items():
        if (total := total + math.prod(shape)) > limits.COMPONENTS:
            message = f"a model has at most {limits.COMPONENTS:,} components"
            raise LimitError(message, scope.parameters[name].span)


def _declare_let(shapes: Evaluator, let: ir.Let, depths: dict[str, int]) -> None:
    _claim(shapes.scope, let)
    shapes.value(let.value)  # before the name exists, so that it cannot use itself
    shapes.scope.lets[let.name] = let
    depths[let.name] = _depth(let.value, depths)
    if depths[let.name] > limits.DEPTH:
        raise LimitError(f"abbreviations are nested more than {limits.DEPTH} deep", let.span)
    if let.name in ("I", "delta") and let.name in shapes.scope.names_in(let.value):
        raise RgicError(f"`{let.name}` is used before it is defined", let.span)
    shapes.value(ir.Name(text=let.name, span=let.span))


def _depth(node: ir.Expr, depths: dict[str, int]) -> int:
    if isinstance(node, ir.Name):
        return 1 + depths.get(node.text, 0)
    return 1 + max([_depth(child, depths) for child in node.children], default=0)


def _declare_beta(shapes: Evaluator, beta: ir.Beta) -> None:
    scope = shapes.scope
    if beta.name not in scope:
        raise scope.unknown(beta.name, beta.span)
    if beta.name not in scope.parameters:
        raise RgicError(f"`{beta.name}` is not a parameter, so it has no beta", beta.span)
    if earlier := scope.betas.get((beta.name, beta.order)):
        where = f"the first is on line {earlier.span.line}; " if earlier.span else ""
        hint = f"{where}a higher order is written beta({beta.name}, {beta.order + 1})"
        raise RgicError(f"duplicate beta of `{beta.name}` at order {beta.order}", beta.span, hint)
    shapes.beta(beta)
    scope.betas[beta.name, beta.order] = beta
