"""IR as LaTeX mathematics, broken into lines."""

import re
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from rgic.language import build, ir
from rgic.language.printer import ATOM, POWER, PRODUCT, SUM, binding
from rgic.language.scope import Scope
from rgic.output.latex_names import latex_names

LINE = 72  # in widths of a digit, less the left-hand side
_UNBROKEN = 44  # anything narrower stays on one line
_MARKS = {"dagger": r"\dagger", "conj": "*", "transpose": "T", "inv": "-1"}
_OPERATORS = {"det": r"\det", "log": r"\log", "arg": r"\arg"}


class Piece(NamedTuple):
    """Mathematics that is not broken; a line may end between two pieces."""

    text: str
    width: float


Pieces = list[Piece]


class LatexPrinter:
    """Prints the expressions of one scope. `more` are names that the scope does not hold."""

    def __init__(self, scope: Scope, more: Iterable[str] = ()) -> None:
        self.scope, self.names = scope, latex_names(scope, more)

    def inline(self, node: ir.Expr) -> str:
        return _merged(self.pieces(node)).text

    def pieces(self, node: ir.Expr, at_least: int = SUM) -> Pieces:
        found = self._bare(node)
        found = found if binding(node) >= at_least else bracketed(found)
        return [_merged(found)] if _width(found) <= _UNBROKEN else found

    def _bare(self, node: ir.Expr) -> Pieces:
        match node:
            case ir.Name():
                return [self._name(node.text)]
            case ir.Number() if node.value.denominator == 1:
                return [Piece(part, len(part)) for part in re.findall(".{1,40}", str(node.value))]
            case ir.Number():
                above, below = map(build.number, node.value.as_integer_ratio())
                return self._fraction([above], [below])
            case ir.Sum():
                terms = [self.pieces(term) for term in node.terms]
                return terms[0] + [piece for term in terms[1:] for piece in signed(term)]
            case ir.Negative():
                return prefixed("- ", 2.5, self.pieces(node.arg, PRODUCT))
            case ir.Product() | ir.Reciprocal():
                return self._product(build.multiply([node]))
            case ir.Power():
                return self._script(node.base, "^", _merged(self.pieces(node.exponent)))
            case ir.Index():
                indices = [self.inline(index) for index in node.indices]
                text = ("" if all(len(index) == 1 for index in indices) else ",").join(indices)
                return self._script(node.base, "_", Piece(text, _measure(text)))
            case ir.Call():
                return self._call(node)
        raise TypeError(node)

    def _name(self, name: str) -> Piece:
        if name not in self.names:  # a running index, the imaginary unit or the identity
            plain = latex_names(Scope(), [name])[name]
            return Piece(r"\mathrm{i}" if name == "I" else plain, 2)
        return Piece(self.names[name], _measure(self.names[name]))

    def _product(self, node: ir.Expr) -> Pieces:
        if isinstance(node, ir.Negative | ir.Number):
            return self._bare(node)
        factors = list(node.factors if isinstance(node, ir.Product) else [node])
        above = [f for f in factors if not isinstance(f, ir.Reciprocal)]
        below = [f.arg for f in factors if isinstance(f, ir.Reciprocal)]
        numbers = [self.scope.rational(f) for f in below if isinstance(f, ir.Number)]
        if below and len(numbers) == len(below) and all(numbers):  # as in 33/5*g^3
            scale = [build.number(1 / number) for number in numbers if number]
            return self._bare(build.multiply([*scale, *above]))
        if below and above and isinstance(above[0], ir.Number):
            top, bottom = map(build.number, above[0].value.as_integer_ratio())
            above = [top] * (top != build.ONE) + above[1:]
            below = [bottom] * (bottom != build.ONE) + below
        return self._fraction(above, below) if below else self._factors(above)

    def _factors(self, factors: Sequence[ir.Expr], alone: int = PRODUCT) -> Pieces:
        found = self.pieces(factors[0] if factors else build.ONE, PRODUCT if factors[1:] else alone)
        for factor in factors[1:]:
            more = self.pieces(factor, PRODUCT)
            found += prefixed(r"\cdot " if more[0].text[0].isdigit() else r"\,", 0.5, more)
        return found

    def _fraction(self, above: Sequence[ir.Expr], below: Sequence[ir.Expr]) -> Pieces:
        top, bottom = self._factors(above, SUM), self._factors(below, SUM)
        if (width := max(_width(top), _width(bottom))) <= _UNBROKEN:
            return [Piece(rf"\frac{{{_merged(top).text}}}{{{_merged(bottom).text}}}", width + 1)]
        return bracketed(top) + prefixed(r"\big/ ", 1.5, bracketed(bottom))

    def _script(self, base: ir.Expr, mark: str, script: Piece) -> Pieces:
        level = POWER if isinstance(base, ir.Index) and mark == "^" else ATOM
        found = self.pieces(base, level)
        last = found[-1].text
        taken = mark in last or (mark == "^" and "'" in last) or (mark == "_" and "^" in last)
        closed = isinstance(base, ir.Index) or binding(base) < level
        if not closed and (taken or isinstance(base, ir.Call)):
            found = bracketed(found)
        *rest, end = found
        return [*rest, Piece(f"{end.text}{mark}{{{script.text}}}", end.width + 0.8 * script.width)]

    def _call(self, node: ir.Call) -> Pieces:
        if node.function in _MARKS:
            return self._script(node.arg, "^", Piece(_MARKS[node.function], 2))
        inside = self.pieces(node.arg)
        if node.function == "abs":
            return bracketed(inside, "|", "|")
        if node.function == "sqrt" and len(inside) == 1:
            return [Piece(rf"\sqrt{{{inside[0].text}}}", inside[0].width + 2)]
        name = _OPERATORS.get(node.function, rf"\operatorname{{{node.function}}}")
        return prefixed(name, len(node.function) + 0.5, bracketed(inside))


def prefixed(text: str, width: float, pieces: Pieces) -> Pieces:
    return [Piece(text + pieces[0].text, width + pieces[0].width), *pieces[1:]]


def signed(term: Pieces) -> Pieces:
    """Return a term that follows another in a sum."""
    return prefixed(" ", 0, term) if term[0].text[0] == "-" else prefixed(" + ", 2.5, term)


def bracketed(pieces: Pieces, left: str = "(", right: str = ")") -> Pieces:
    if _width(pieces) <= _UNBROKEN:
        text, width = _merged(pieces)
        tall = r"\frac" in text or r"\left" in text
        text = rf"\left{left}{text}\right{right}" if tall else f"{left}{text}{right}"
        return [Piece(text, width + (3.5 if tall else 1.6))]
    *rest, end = prefixed(rf"\Bigl{left}", 1.5, pieces)
    return [*rest, Piece(rf"{end.text}\Bigr{right}", end.width + 1.5)]


def equation_rows(left: Piece, right: Pieces) -> list[str]:
    """Return the rows of `left = right` for an alignment."""
    rows, used = [f"{left.text} &= "], left.width
    for i, piece in enumerate(right):
        if i and used + piece.width > LINE:
            continued = r"\times " if piece.text.startswith(r"\,") else ""
            rows.append(rf"&\quad {{}}{continued}")
            used = left.width + 4
        rows[-1] += piece.text
        used += piece.width
    return rows


def _merged(pieces: Pieces) -> Piece:
    return Piece("".join(piece.text for piece in pieces), _width(pieces))


def _width(pieces: Pieces) -> float:
    return sum(piece.width for piece in pieces)


def _measure(text: str) -> float:
    letters = re.sub(r"\\[A-Za-z]+(?=\{)|[{}_^ ]", "", text)
    letters = re.sub(r"\\[A-Za-z]+", "x", letters)
    return sum(1.7 if c.isupper() or c in "mw" else 1.05 for c in letters)
