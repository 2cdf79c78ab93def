"""Words in the matrix parameters: their letters, which of them close, and how they are written."""

import itertools
import random
from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import NamedTuple

from rgic.flow.flow import Flow, Point
from rgic.flow.residues import Residues
from rgic.flow.spaces import Axis, index_spaces
from rgic.language import build, ir, tensors
from rgic.language.printer import print_expression

Word = tuple[int, ...]
End = Axis | None  # None at the short side of a vector
_FORMS = {
    (False, False): "",
    (True, True): "dagger",
    (False, True): "transpose",
    (True, False): "conj",
}


class Letter(NamedTuple):
    """A matrix, perhaps conjugated, transposed and inverted, with the spaces that it joins."""

    parameter: str
    conjugate: bool
    transposed: bool
    inverse: bool
    left: End
    right: End  # the `left` of a letter that may follow

    @property
    def plain(self) -> ir.Expr:
        """The letter without its inverse."""
        name, form = build.name(self.parameter), _FORMS[self.conjugate, self.transposed]
        return build.call(form, name) if form else name

    @property
    def expression(self) -> ir.Expr:
        return build.call("inv", self.plain) if self.inverse else self.plain


class Alphabet:
    """The distinct letters of a flow. Forms that are equal, as for a hermitian matrix, are one."""

    def __init__(self, flow: Flow, loops: int) -> None:
        self.flow, self.letters = flow, list[Letter]()
        self._spaces, self._number = index_spaces(flow, loops), dict[tuple, int]()
        field = Residues(64, random.Random(0))
        self._point = Point(flow, field, lambda _: field.random())
        for name, axes in self._spaces.axes.items():
            if 0 < len(axes) <= 2 and any(axes) and flow.variables_of([name]):
                self._add_letters(name, (*axes, None)[:2])
        self.transposes = [
            self.find(x.parameter, x.conjugate, not x.transposed, x.inverse) for x in self.letters
        ]
        self.inverses = [
            self.find(x.parameter, x.conjugate, x.transposed, not x.inverse) for x in self.letters
        ]

    def find(self, parameter: str, conjugate: bool, transposed: bool, inverse: bool) -> int:
        """Return the number of a letter, or -1 for the inverse of a singular matrix."""
        return self._number.get((parameter, conjugate, transposed, inverse), -1)

    def transposed(self, word: Word) -> Word:
        return tuple([self.transposes[letter] for letter in reversed(word)])

    def canonical(self, word: Word) -> Word:
        """Return the least of the closed words that have the same trace, up to a sign."""
        return min(self._rotations(word))

    def reduced(self, word: Word) -> Word:
        """Return a closed word without the letters that stand beside their inverses."""
        kept: list[int] = []
        for letter in word:
            kept = kept[:-1] if kept and self.inverses[kept[-1]] == letter else [*kept, letter]
        while len(kept) > 1 and self.inverses[kept[0]] == kept[-1]:
            kept = kept[1:-1]
        return tuple(kept)

    def size(self, end: End) -> int:
        return 1 if end is None else self._spaces.spaces[end.space].size

    def closed_words(self, letters: Sequence[int]) -> Iterator[list[Word]]:
        """Yield the canonical closed words of length 1, then those of length 2, and so on."""
        follow = {
            a: [
                b
                for b in letters
                if self.letters[a].right == self.letters[b].left and b != self.inverses[a]
            ]
            for a in letters
        }
        paths: list[Word] = [(letter,) for letter in letters]
        while paths:
            yield [w for w in paths if w[0] in follow[w[-1]] and w == self.canonical(w)]
            paths = [(*w, b) for w in paths for b in follow[w[-1]] if b >= w[0]]

    def trace_expression(self, word: Word) -> ir.Expr:
        """Return the shortest spelling of a trace, with the model's own abbreviations."""
        own = [word[i:] + word[:i] for i in range(len(word))]
        signed = any(self._antisymmetric(letter) for letter in word)
        spellings = [self._spelled(w) for w in (own if signed else self._rotations(word))]
        return build.call("Tr", min(spellings, key=lambda node: len(print_expression(node))))

    def _rotations(self, word: Word) -> list[Word]:
        return [w[i:] + w[:i] for w in (word, self.transposed(word)) for i in range(len(word))]

    def _add_letters(self, name: str, axes: Sequence[End]) -> None:
        seen: dict[tuple, int] = {}
        value = self._point.evaluator.value(build.name(name))
        square = value.shape[0] == value.shape[1]
        invertible = square and bool(tensors.determinant(self._point.algebra, value))
        for inverse in (False, True)[: 1 + invertible]:
            for conjugate, transposed in _FORMS:
                ends = [self._dual(a) if conjugate else a for a in axes[:: -1 if transposed else 1]]
                left, right = ends[0], self._dual(ends[1])
                left, right = (right, left) if inverse else (left, right)
                letter = Letter(name, conjugate, transposed, inverse, left, right)
                key = (self._signature(letter.plain), inverse, left, right)
                self._number[letter[:4]] = seen.setdefault(key, len(self.letters))
                if seen[key] == len(self.letters):
                    self.letters.append(letter)

    def _signature(self, node: ir.Expr) -> tuple[int, ...]:
        """Return the entries at a random point, up to a common sign."""
        entries = self._point.evaluator.value(node).entries
        return min(tuple(x.value for x in entries), tuple((-x).value for x in entries))

    def _antisymmetric(self, letter: int) -> bool:
        symmetries = self.flow.scope.parameters[self.letters[letter].parameter].symmetries
        return any(symmetry.sign < 0 for symmetry in symmetries)

    def _dual(self, end: End) -> End:
        return end if end is None or self._spaces.spaces[end.space].real else end.flipped()

    @cached_property
    def _abbreviations(self) -> dict[Word, tuple[ir.Expr, int]]:
        """The words that a `let` names, and their inverses: each as a base and a power."""
        found: dict[Word, tuple[ir.Expr, int]] = {}
        for name, let in self.flow.scope.lets.items():
            word = self._word_of(let.value, False, False)
            if len(word) > 1 and -1 not in word and not any(map(self._antisymmetric, word)):
                found.setdefault(word, (build.name(name), 1))
                found.setdefault(
                    tuple(self.inverses[i] for i in word[::-1]), (build.name(name), -1)
                )
        return found

    def _word_of(self, node: ir.Expr, conjugate: bool, transposed: bool) -> Word:
        match node:
            case ir.Name():
                return (self.find(node.text, conjugate, transposed, False),)
            case ir.Product():
                factors = node.factors[:: -1 if transposed else 1]
                return sum((self._word_of(f, conjugate, transposed) for f in factors), ())
            case ir.Call(function="dagger" | "conj" | "transpose" as form):
                flipped = (conjugate != (form != "transpose"), transposed != (form != "conj"))
                return self._word_of(node.arg, *flipped)
        return (-1,)

    def _spelled(self, word: Word) -> ir.Expr:
        parts: list[tuple[ir.Expr, int]] = []
        while word:
            length = next((n for n in (4, 3, 2) if word[:n] in self._abbreviations), 1)
            letter = self.letters[word[0]]
            parts.append(
                self._abbreviations.get(word[:length], (letter.plain, 1 - 2 * letter.inverse))
            )
            word = word[length:]
        period = next(n for n in range(1, len(parts) + 1) if parts == parts[n:] + parts[:n])
        factors = []
        for (base, sign), run in itertools.groupby(parts[:period]):
            factors.append(
                build.power(build.call("inv", base) if sign < 0 else base, len(list(run)))
            )
        return build.power(build.multiply(factors), len(parts) // period)
