"""Turn an expression's tree into a sum of terms, checking its indices on the way."""

from collections import Counter
from collections.abc import Callable
from fractions import Fraction
from typing import NamedTuple

from rgic import limits
from rgic.canonical.indexed import Index
from rgic.errors import LimitError, RgicError, suggest
from rgic.superspace.algebra import terms as arithmetic
from rgic.superspace.algebra.budget import MAX_EXPONENT
from rgic.superspace.algebra.objects import EPS, LORENTZ, METRIC, I, Kind, fresh
from rgic.superspace.algebra.operators import DERIVATIVES, FUNCTIONS, differentiate
from rgic.superspace.algebra.scope import TENSORS, Scope, Symbol, slot
from rgic.superspace.algebra.simplify import simplify
from rgic.superspace.algebra.syntax import Node, span_of
from rgic.superspace.algebra.terms import ONE, Sum, collect, raw, term


class Placed(NamedTuple):
    """An index as it is written. `name` is its token."""

    name: Node
    kind: Kind
    up: bool

    def __str__(self) -> str:
        return f"{'^' if self.up else '_'}{self.name}"


class Value(NamedTuple):
    terms: Sum
    free: dict[str, Placed]


class Evaluator:
    """`watch` is told the name and the result of each operator that is applied."""

    def __init__(self, scope: Scope, watch: Callable[[str, Value], None] | None = None) -> None:
        self.scope, self.watch, self.depth = scope, watch, 0

    def value(self, node: Node) -> Value:
        """Evaluate a node; an error without a place gets this node's."""
        self.depth += 1
        try:
            if self.depth > limits.NESTING:
                raise LimitError(f"operators are nested more than {limits.NESTING} deep")
            return getattr(self, f"_{node.data}")(*node.children)
        except RgicError as error:
            span = error.span or span_of(self.scope.source, node)
            raise type(error)(error.message, span, error.hint) from None
        finally:
            self.depth -= 1

    def abbreviation(self, name: Node, indices: Node, body: Node) -> Symbol:
        """Return the meaning of `let name[indices] = body`."""
        formal, value = self._placed(indices), self.value(body)
        if sorted(map(str, formal)) != sorted(map(str, value.free.values())):
            sides = f"{_listed(formal)} on the left, but {_listed(list(value.free.values()))}"
            raise self.scope.error(name, f"`{name}` has {sides} on the right")
        images: dict[Index, Index] = {str(p.name): slot(k) for k, p in enumerate(formal)}
        return Symbol(tuple(p.kind for p in formal), collect(raw(value.terms, images)))

    def _number(self, token: Node) -> Value:
        digits, _, exponent = token.lower().partition("e")
        if len(token) > limits.DIGITS or len(digits) + abs(int(exponent or 0)) > limits.DIGITS:
            raise LimitError(f"a number has more than {limits.DIGITS} digits")
        number = Fraction(str(token))
        return Value(term(number.numerator if number.denominator == 1 else number), {})

    def _signed(self, *children: Node) -> Value:
        terms, free = self.value(children[-1])
        return Value(arithmetic.scaled((-1) ** children[:-1].count("-"), terms), free)

    def _sum(self, *children: Node) -> Value:
        parts, free = [], None
        for sign, node in zip(("+", *children[1::2]), children[::2], strict=True):
            value = self.value(node)
            if node.data == "number" and not value.terms:
                continue  # a plain 0 fits any indices
            free = value.free if free is None else free
            if set(map(str, free.values())) != set(map(str, value.free.values())):
                here, before = _listed(list(value.free.values())), _listed(list(free.values()))
                raise self.scope.error(node, f"this term has {here}, but the first has {before}")
            parts.append(arithmetic.scaled(-1, value.terms) if sign == "-" else value.terms)
        return Value(arithmetic.add(*parts), free or {})

    def _product(self, *children: Node) -> Value:
        total = None
        uses: Counter[str] = Counter()
        for operator, node in zip(("*", *children[1::2]), children[::2], strict=True):
            value = self.value(node)
            written = self._placed(node.children[1]) if node.data == "symbol" else []
            for index in written or value.free.values():
                uses[index.name] += 1
                if uses[index.name] > 2:
                    raise self._thrice(index)
            if operator == "/":
                value = self._raised(value, -1, node)
            if total is not None:
                free, summed = self._contract([*total.free.values(), *value.free.values()])
                value = Value(arithmetic.multiply(total.terms, value.terms, summed), free)
            total = value
        return total or Value(ONE, {})

    def _power(self, base: Node, _: Node, exponent: Node) -> Value:
        terms = self.value(exponent).terms
        number = terms.get(((), ()), 0)
        if terms.keys() - ONE.keys() or number.denominator != 1:
            raise self.scope.error(exponent, "an exponent must be a whole number")
        if abs(number.numerator) > MAX_EXPONENT:
            raise LimitError(f"an exponent is larger than {MAX_EXPONENT}")
        return self._raised(self.value(base), int(number), base)

    def _raised(self, value: Value, exponent: int, at: Node) -> Value:
        if exponent == 1:
            return value
        if value.free:
            hint = "write the factors out, with each summed index once up and once down"
            raise self.scope.error(at, "a power or a divisor cannot have free indices", hint)
        base = simplify(value.terms) if exponent < 0 else value.terms
        try:
            return Value(arithmetic.power(base, exponent), {})
        except RgicError as error:
            raise type(error)(error.message, span_of(self.scope.source, at), error.hint) from None

    def _symbol(self, name: Node, indices: Node) -> Value:
        placed = self._placed(indices)
        symbol = self._tensor(name, placed) if name in TENSORS else self.scope.lookup(name)
        self._check_kinds(name, placed, symbol.kinds)
        free, summed = self._contract(placed)
        dummies = {index: fresh() for index in summed}
        images: dict[Index, Index] = {
            slot(k): dummies[p.name] * (1 if p.up else -1) if p.name in dummies else str(p.name)
            for k, p in enumerate(placed)
        }
        return Value(collect(raw(symbol.terms, images)) if placed else symbol.terms, free)

    def _call(self, name: Node, indices: Node, argument: Node) -> Value:
        if name not in DERIVATIVES and name not in FUNCTIONS:
            known = name in self.scope.symbols
            hint = "write products with `*`" if known else suggest(name, [*DERIVATIVES, *FUNCTIONS])
            raise self.scope.error(name, f"`{name}` is not an operator", hint)
        placed, (terms, free) = self._placed(indices), self.value(argument)
        self._check_kinds(name, placed, (DERIVATIVES[name].kind,) if name in DERIVATIVES else ())
        if name == "conj":
            for index in (index for index in free.values() if index.kind is not LORENTZ):
                hint = "contract it, or use the barred field"
                raise self.scope.error(index.name, "`conj` takes no free spinor index", hint)
        if placed:
            free, summed = self._contract([*placed, *free.values()])
            word, end = str(placed[0].name), fresh() * (1 if placed[0].up else -1)
            operand = raw(terms, {word: -end} if summed else None)
            result = Value(differentiate(name, end if summed else word, operand), free)
        else:
            result = Value(FUNCTIONS[name](terms), free)
        if self.watch:
            self.watch(f"{name}[{placed[0]}]" if placed else str(name), result)
        return result

    def _tensor(self, name: Node, placed: list[Placed]) -> Symbol:
        """Return eps, eta or delta for these indices."""
        kind = placed[0].kind if placed and name != "eta" else LORENTZ
        if name == "eps" and kind is LORENTZ:
            return Symbol((kind,) * 4, term(-1, (EPS, tuple(map(slot, range(4)))), times=[I]))
        self._check_kinds(name, placed, (kind, kind))
        heights = (placed[0].up, placed[1].up)
        if kind is not LORENTZ and name == "eps" and heights[0] != heights[1]:
            raise self.scope.error(name, "a spinor `eps` has both indices up or both down")
        if kind is not LORENTZ and name == "delta" and heights != (True, False):
            raise self.scope.error(name, "a spinor `delta` has an upper index, then a lower one")
        sign = 1 if kind is LORENTZ or heights[1] else -1
        return Symbol((kind, kind), term(sign, (METRIC[kind], (slot(0), slot(1)))))

    def _placed(self, indices: Node) -> list[Placed]:
        pairs = [placed.children for placed in indices.children] if indices else []
        return [Placed(name, self.scope.kind_of(name), height == "^") for height, name in pairs]

    def _check_kinds(self, name: Node, placed: list[Placed], kinds: tuple[Kind, ...]) -> None:
        takes = f"`{name}` takes " + (f"indices [{', '.join(kinds)}]" if kinds else "no indices")
        if len(placed) != len(kinds):
            raise self.scope.error(name, f"{takes}, but has {len(placed)}")
        for index, kind in zip(placed, kinds, strict=True):
            if index.kind is not kind:
                raise self.scope.error(index.name, f"{takes}, but `{index.name}` is {index.kind}")

    def _contract(self, placed: list[Placed]) -> tuple[dict[str, Placed], dict[str, bool]]:
        """Return the free indices, and for each summed one whether its first use is up."""
        free: dict[str, Placed] = {}
        summed: dict[str, bool] = {}
        for index in placed:
            word = str(index.name)
            if word in summed:
                raise self._thrice(index)
            if word not in free:
                free[word] = index
            elif free[word].up == index.up:
                message = f"the index `{word}` is {'up' if index.up else 'down'} twice"
                raise self.scope.error(index.name, message, "a summed index is once up, once down")
            else:
                summed[word] = free.pop(word).up
        return free, summed

    def _thrice(self, index: Placed) -> RgicError:
        message = f"the index `{index.name}` occurs more than twice in a product"
        return self.scope.error(index.name, message, "give each summed pair its own name")


def _listed(indices: list[Placed]) -> str:
    return f"the free indices [{','.join(map(str, indices))}]" if indices else "no free index"
