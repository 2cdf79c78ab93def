"""The meaning of an expression: one walker that evaluates IR in any algebra."""

import sys
from collections import Counter
from collections.abc import Callable
from fractions import Fraction
from functools import reduce

from flint import fmpz

from rgic import limits
from rgic.errors import LimitError, RgicError
from rgic.language import ir, tensors
from rgic.language.algebra import Algebra, Scalar
from rgic.language.scope import Scope
from rgic.language.tensors import ShapeError, Tensor, scalar

Leaf = Callable[[str, bool], Tensor]  # the value of a parameter or symbol, or of its conjugate
_HALF = Fraction(1, 2)

sys.setrecursionlimit(max(sys.getrecursionlimit(), 8 * limits.DEPTH))


class Evaluator:
    """Evaluates expressions, remembering the value of each name.

    Conjugation is pushed down to the leaves, so a parameter and its conjugate can be
    independent variables, and the algebra needs no conjugation of its own.
    """

    def __init__(self, scope: Scope, algebra: Algebra, leaf: Leaf) -> None:
        self.scope, self.algebra, self._leaf = scope, algebra, leaf
        self._names: dict[tuple[str, bool], Tensor] = {}
        self._numbers: dict[tuple[int, int], Tensor] = {}
        self._sizes: dict[str, int] = {}  # of the running indices in reach, for delta[i,j]

    def value(self, node: ir.Expr, conjugate: bool = False) -> Tensor:
        """Return the value of an expression, or of its conjugate."""
        try:
            return _RULES[type(node)](self, node, conjugate)
        except ShapeError as error:
            raise RgicError(f"shape mismatch: {error}", node.span) from None
        except ZeroDivisionError:
            raise RgicError("division by zero", node.span) from None
        except OverflowError as error:
            raise LimitError.of(error, node.span) from None
        except ArithmeticError as error:
            raise RgicError(str(error), node.span) from None

    def scalar(self, node: ir.Expr, conjugate: bool = False) -> Scalar:
        """Return the value of an expression that must be a scalar."""
        value = self.value(node, conjugate)
        if value.shape:
            hint = "take a trace, a determinant or a component"
            hint = "sum over its indices, as in v[i]*conj(v[i])" if value.labels else hint
            raise RgicError(f"expected a scalar, not {value.describe()}", node.span, hint)
        return value.entries[0]

    def beta(self, beta: ir.Beta, conjugate: bool = False) -> Tensor:
        """Return the value of a beta function, in the shape of its parameter."""
        like = self._leaf(beta.name, conjugate)
        try:
            if not beta.indices:
                return tensors.fit(self.algebra, self.value(beta.value, conjugate), like)
            slots = tensors.select(self.algebra, like, beta.indices)
            self._sizes = dict(zip(slots.labels, slots.shape, strict=True))
            value = tensors.fit(self.algebra, self.value(beta.value, conjugate), slots)
            return Tensor(like.shape, value.entries)
        except ShapeError as error:
            raise RgicError(f"shape mismatch in beta({beta.name}): {error}", beta.span) from None
        finally:
            self._sizes = {}

    def _number(self, node: ir.Number, conjugate: bool) -> Tensor:
        return self._constant(node.value)

    def _constant(self, value: Fraction) -> Tensor:
        if (key := value.as_integer_ratio()) not in self._numbers:
            self._numbers[key] = scalar(self.algebra.number(value) if value else self.algebra.zero)
        return self._numbers[key]

    def _name(self, node: ir.Name, conjugate: bool) -> Tensor:
        key = (node.text, conjugate)
        if key not in self._names:
            self._names[key] = self._look_up(node, conjugate)
        return self._names[key]

    def _look_up(self, node: ir.Name, conjugate: bool) -> Tensor:
        scope, name = self.scope, node.text
        if name in scope.lets:
            return self._let(scope.lets[name], conjugate)
        if name in scope.constants:
            return self._constant(scope.constants[name])
        if name in scope:
            return self._leaf(name, conjugate)
        if name == "I":
            return scalar(-self.algebra.imaginary() if conjugate else self.algebra.imaginary())
        raise scope.unknown(name, node.span)

    def _let(self, let: ir.Let, conjugate: bool) -> Tensor:
        outer, self._sizes = self._sizes, {}
        value = self.value(let.value, conjugate)
        self._sizes = outer
        if sorted(value.labels) != sorted(let.indices):
            message = f"the indices of `{let.name}` do not match its value, {value.describe()}"
            raise RgicError(message, let.span, "name each free index once on the left")
        if let.indices:
            value = tensors.arranged(value, let.indices)
            return tensors.shaped(value.shape, value.entries)
        return value

    def _sum(self, node: ir.Sum, conjugate: bool) -> Tensor:
        values = self._operands(node, conjugate)
        like = next((value for value in values if value.shape), values[0])
        columns = []
        for term, value in zip(node.terms, values, strict=True):
            try:
                columns.append(tensors.fit(self.algebra, value, like).entries)
            except ShapeError:
                message = f"shape mismatch: cannot add {value.describe()} to {like.describe()}"
                raise RgicError(message, term.span) from None
        return like._replace(entries=[self.algebra.total(xs) for xs in zip(*columns, strict=True)])

    def _product(self, node: ir.Product, conjugate: bool) -> Tensor:
        values = self._operands(node, conjugate)
        if not any(value.shape for value in values):
            return scalar(reduce(self.algebra.times, [value.entries[0] for value in values]))
        labels = [label for value in values for label in value.labels]
        if labels and (most := Counter(labels).most_common(1)[0])[1] > 2:
            raise ShapeError(f"index {most[0]} appears more than twice in a product")
        # Scalars first: they then meet one matrix, not every partial product.
        result, *rest = sorted(values, key=lambda value: bool(value.shape))
        for value in rest:
            result = tensors.multiply(self.algebra, result, value)
        return result

    def _operands(self, node: ir.Sum | ir.Product, conjugate: bool) -> list[Tensor]:
        """Evaluate the children; those with a delta come last, when its size is known."""
        outer, values, waiting = self._sizes, {}, list(enumerate(node.children))
        while waiting:
            delayed = []
            for i, child in waiting:
                try:
                    values[i] = value = self.value(child, conjugate)
                except _UnsizedDelta as error:
                    delayed.append((i, child))
                    failure = error
                    continue
                if value.labels:
                    self._sizes = self._sizes | dict(zip(value.labels, value.shape, strict=True))
            if len(delayed) == len(waiting):
                self._sizes = outer
                raise failure
            waiting = delayed
        self._sizes = outer
        return [values[i] for i in range(len(values))]

    def _negative(self, node: ir.Negative, conjugate: bool) -> Tensor:
        return self.value(node.arg, conjugate).map(self.algebra.minus)

    def _reciprocal(self, node: ir.Reciprocal, conjugate: bool) -> Tensor:
        if type(node.arg) is ir.Number:
            return self._constant(Fraction(*node.arg.value.as_integer_ratio()[::-1]))
        value = self.value(node.arg, conjugate)
        if value.shape:
            raise RgicError(f"cannot divide by {value.describe()}", node.span, "use inv(...)")
        return scalar(value.entries[0] ** -1)

    def _power(self, node: ir.Power, conjugate: bool) -> Tensor:
        exponent = self.scope.rational(node.exponent)
        if exponent is not None:
            if max(abs(exponent.numerator), exponent.denominator) > 10**limits.EXPONENT_DIGITS:
                raise OverflowError(f"an exponent has more than {limits.EXPONENT_DIGITS} digits")
            return self._raise(node.base, exponent, conjugate)
        if self.scope.parameters_in(node.exponent):
            raise RgicError("an exponent cannot hold a parameter", node.exponent.span)
        base, power = self.scalar(node.base, conjugate), self.scalar(node.exponent, conjugate)
        return scalar(self.algebra.raised(base, power))

    def _raise(self, base: ir.Expr, exponent: Fraction, conjugate: bool) -> Tensor:
        if isinstance(base, ir.Call) and base.function == "sqrt":
            return self._raise(base.arg, exponent / 2, conjugate)
        if isinstance(base, ir.Call) and base.function == "abs":
            value = scalar(self.algebra.times(self.scalar(base.arg), self.scalar(base.arg, True)))
            exponent /= 2
        elif exponent.denominator != 1:
            root = _exact_root(self.scope.rational(base), exponent.denominator)
            value = self._constant(root) if root else scalar(self.scalar(base, conjugate))
            exponent = Fraction(exponent.numerator) if root else exponent
        elif (value := self.value(base, conjugate)).labels:
            hint = "write the factors out, as in v[i]*v[i]"
            raise RgicError(f"a power of {value.describe()} is ambiguous", base.span, hint)
        elif value.shape:
            return tensors.matrix_power(self.algebra, value, int(exponent))
        (x,) = value.entries
        if x is self.algebra.zero and exponent > 0:
            return value
        if exponent.denominator != 1:
            return scalar(self.algebra.root(x, exponent))
        return scalar(self.algebra.power(x, int(exponent)))

    def _call(self, node: ir.Call, conjugate: bool) -> Tensor:
        algebra, arg = self.algebra, node.arg
        match node.function:
            case "conj":
                return self.value(arg, not conjugate)
            case "dagger":
                return tensors.transpose(self.value(arg, not conjugate))
            case "transpose":
                return tensors.transpose(self.value(arg, conjugate))
            case "Tr":
                return scalar(tensors.trace(algebra, self.value(arg, conjugate)))
            case "det":
                return scalar(tensors.determinant(algebra, self.value(arg, conjugate)))
            case "inv":
                return tensors.inverse(algebra, self.value(arg, conjugate))
            case "adj":
                return tensors.adjugate(algebra, self.value(arg, conjugate))
            case "log":
                return scalar(algebra.log(self.scalar(arg, conjugate)))
            case "sqrt" | "abs":
                return self._raise(node, Fraction(1), conjugate)
            case "Re" | "Im":
                return self._part(node.function, self.value(arg), self.value(arg, True))
            case "arg":
                logs = (scalar(algebra.log(self.scalar(arg, bar))) for bar in (False, True))
                return self._part("Im", *logs)
        raise RgicError(f"unknown function `{node.function}`", node.span)

    def _part(self, part: str, value: Tensor, conjugate: Tensor) -> Tensor:
        algebra, scale = self.algebra, self.algebra.number(_HALF)
        if part == "Im":
            conjugate, scale = conjugate.map(algebra.minus), -scale * algebra.imaginary()
        pairs = zip(value.entries, conjugate.entries, strict=True)
        return value._replace(entries=[algebra.times(algebra.total(p), scale) for p in pairs])

    def _index(self, node: ir.Index, conjugate: bool) -> Tensor:
        index: list[int | str] = [
            i.text
            if isinstance(i, ir.Name) and i.text not in self.scope.constants
            else self.scope.whole_number(i, "an index") - 1
            for i in node.indices
        ]
        if not is_delta(node, self.scope):
            return tensors.select(self.algebra, self.value(node.base, conjugate), index)
        running = [i for i in index if isinstance(i, str)]
        sizes = [self._sizes[i] for i in running if i in self._sizes]
        if running and not sizes:
            hint = "use one of its indices on a parameter too"
            raise _UnsizedDelta("cannot tell the size of this delta", node.span, hint)
        size = sizes[0] if sizes else min(max(map(int, index)) + 1, limits.MATRIX_SIDE)
        unit = tensors.identity(self.algebra, size, self.algebra.number(Fraction(1)))
        return tensors.select(self.algebra, unit, index)


def _exact_root(value: Fraction | None, n: int) -> Fraction | None:
    """Return the nth root of a positive rational, if that is rational too."""
    if value is None or value <= 0 or n > limits.DIGITS:
        return None
    root = Fraction(*(int(fmpz(part).root(n)) for part in value.as_integer_ratio()))
    return root if root**n == value else None


def is_delta(node: ir.Index, scope: Scope) -> bool:
    return isinstance(node.base, ir.Name) and node.base.text == "delta" and "delta" not in scope


class _UnsizedDelta(RgicError):
    pass


_RULES: dict[type, Callable[..., Tensor]] = {
    ir.Number: Evaluator._number,
    ir.Name: Evaluator._name,
    ir.Sum: Evaluator._sum,
    ir.Product: Evaluator._product,
    ir.Negative: Evaluator._negative,
    ir.Reciprocal: Evaluator._reciprocal,
    ir.Power: Evaluator._power,
    ir.Call: Evaluator._call,
    ir.Index: Evaluator._index,
}
