"""Lifts: derivatives of the logarithms of factors along a higher block of matrices.

Where a block obeys the linearised flow of the lowest one, some sums of these are invariant.
They only join the ansatz here; the linear system finds out which.
"""

import itertools
from collections.abc import Iterator
from fractions import Fraction
from typing import NamedTuple

from rgic.flow.polynomials import UNIT, Monomial, times
from rgic.solver.atoms import Exact
from rgic.solver.context import Context
from rgic.solver.words import Word


class Direction(NamedTuple):
    """One letter moves by a word; its conjugate stays."""

    letter: int
    word: Word


def find_lifts(
    context: Context, factors: list[int], lowest: set[str], higher: list[int]
) -> list[Monomial]:
    """Return the terms of the first derivatives of log f, and of the mixed second ones."""
    letters = context.atoms.alphabet.letters
    directions = list(_directions(context, lowest, higher))
    simple = [d for d in directions if len(d.word) == 1]
    pairs = [
        (a, b)
        for a, b in itertools.product(simple, repeat=2)
        if letters[b.letter].conjugate and not letters[a.letter].conjugate
    ]
    found = []
    for factor in factors:
        first = {d: atom for d in directions if (atom := _derivative(context, factor, d))}
        found += [times(((atom, 1),), ((factor, -1),)) for atom in first.values()]
        for a, b in (pair for pair in pairs if set(pair) <= first.keys()):
            found.append(times(((first[a], 1), (first[b], 1)), ((factor, -2),)))
            if second := _derivative(context, first[a], b):
                found.append(times(((second, 1),), ((factor, -1),)))
    return found


def _directions(context: Context, lowest: set[str], higher: list[int]) -> Iterator[Direction]:
    """A letter of the lowest block moves by a higher letter, alone or multiplying it."""
    alphabet = context.atoms.alphabet
    for i, letter in enumerate(alphabet.letters):
        if letter.parameter not in lowest or letter.inverse or alphabet.transposes[i] < i:
            continue
        for j in higher:
            ends = alphabet.letters[j].left, alphabet.letters[j].right
            fits = {
                (j,): (letter.left, letter.right),
                (j, i): (letter.left,) * 2,
                (i, j): (letter.right,) * 2,
            }
            yield from (Direction(i, word) for word, needed in fits.items() if ends == needed)


def _derivative(context: Context, atom: int, direction: Direction) -> int | None:
    """Return the atom that is the derivative of a trace or a polynomial, or None if it is zero."""
    atoms, total = context.atoms, Exact()
    for monomial, coefficient in (atoms[atom].terms or {((atom, 1),): UNIT}).items():
        for trace_atom, n in monomial:
            rest = times(monomial, ((trace_atom, 1),), -1)
            for scale, trace in _trace_derivative(context, atoms[trace_atom].word or (), direction):
                terms = total.setdefault(times(rest, trace), {})
                for m, c in coefficient.items():
                    terms[m] = terms.get(m, Fraction(0)) + c * n * scale
    total = {
        key: own for key, terms in total.items() if (own := {m: c for m, c in terms.items() if c})
    }
    table = context.samples.get(context.field, 1).along(0)
    if not total or not table.polynomial(total)[0].all():
        return None
    letters = atoms.alphabet.letters
    suffix = "".join(letters[i].parameter + "c" * letters[i].conjugate for i in direction.word)
    return atoms.polynomial(total, (atom, suffix))


def _trace_derivative(
    context: Context, word: Word, direction: Direction
) -> Iterator[tuple[int, Monomial]]:
    alphabet = context.atoms.alphabet
    moved = {alphabet.transposes[direction.letter]: alphabet.transposed(direction.word)}
    moved[direction.letter] = direction.word
    for k, letter in enumerate(word):
        if letter in moved:
            sign, middle = 1, moved[letter]
        elif alphabet.inverses[letter] in moved:
            sign, middle = -1, (letter, *moved[alphabet.inverses[letter]], letter)
        else:
            continue
        yield sign, ((context.atoms.trace(alphabet.reduced(word[:k] + middle + word[k + 1 :])), 1),)
