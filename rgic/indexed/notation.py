"""Write polynomials as IR: with matrix products and traces where they suffice, else indices."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterator, Sequence
from fractions import Fraction
from itertools import count

from rgic.indexed.polynomial import Polynomial
from rgic.indexed.terms import (
    DELTA,
    FIXED,
    Factor,
    Term,
    from_minus_one,
    indices_of,
    pieces,
)
from rgic.language import build, ir

Letter = tuple[Factor, bool]  # a factor of a matrix product, and whether it is transposed
Scalars = list[tuple[Counter[Term], Fraction]]  # a sum of products of pieces with no free index


def to_expression(
    value: Polynomial, free: Sequence[int], taken: Collection[str] = ()
) -> tuple[ir.Expr, tuple[str, ...]]:
    """Return an expression, and the names of its free indices, or () in matrix notation.

    Terms with the same matrix part are gathered. No index gets a name in `taken`.
    """
    groups: dict[tuple[Term, ...], Scalars] = defaultdict(list)
    for term, coefficient in sorted(value.terms.items(), key=lambda item: _order(item[0])):
        parts = [from_minus_one(piece) for piece in pieces(term)]
        opened = tuple(piece for piece in parts if set(free) & set(indices_of(piece)))
        groups[opened].append((Counter(p for p in parts if p not in opened), coefficient))
    as_matrix = len(free) <= 2 and all(_is_chain(piece) for opened in groups for piece in opened)
    names = {} if as_matrix else dict(zip(free, _index_names("ijkl", taken), strict=False))
    terms = []
    for opened, scalars in sorted(groups.items(), key=lambda item: _part_order(item[0])):
        used = {*names.values()}
        if as_matrix:
            factors = _open_product(opened, free)
        else:
            factors = [_indexed(piece, names, used, taken) for piece in opened]
        terms.append(build.multiply([_scalar_sum(scalars, used, taken), *factors]))
    return build.add(terms), tuple(names.values())


def _order(term: Term) -> tuple[int, list[tuple[int, int]]]:
    return len(indices_of(term)), [(factor.symbol.rank, -factor.power) for factor in term]


def _part_order(opened: Sequence[Term]) -> tuple[bool, int, list[int]]:
    """Short words come first, and the multiples of the identity last."""
    symbols = [factor.symbol for piece in opened for factor in piece]
    return DELTA in (s.name for s in symbols), len(symbols), [s.rank for s in symbols]


def _scalar_sum(scalars: Scalars, used: set[str], taken: Collection[str]) -> ir.Expr:
    """Return a sum of scalars, with the powers that all its terms share in front."""
    powers = [
        {f[:2]: f.power for piece in product for f in piece if not f.indices}
        for product, _ in scalars
    ]
    shared = {key: max(0, min(p.get(key, 0) for p in powers)) for key in powers[0]}
    terms = []
    for (product, coefficient), own in zip(scalars, powers, strict=True):
        local = set(used)
        factors = [(_plain(Factor(*key)), n - shared.get(key, 0)) for key, n in own.items()]
        factors += [(_closed(p, local, taken), n) for p, n in product.items() if p[0].indices]
        terms.append(build.monomial(factors, build.number(coefficient)))
    common = build.monomial((_plain(Factor(*key)), n) for key, n in shared.items())
    return build.multiply([common, build.add(terms)])


def _closed(piece: Term, used: set[str], taken: Collection[str]) -> ir.Expr:
    if not _is_chain(piece):
        return _indexed(piece, {}, used, taken)
    if columns := [factor for factor in piece if len(factor.indices) == 1]:
        words = [[(end, True), *_follow(_without(piece, end), *end.indices)] for end in columns]
        return _word(min(words, key=_awkwardness))
    words = [_follow(piece, i) for i in piece[0].indices]
    words += [[(f, not flipped) for f, flipped in reversed(word)] for word in words]
    return build.call("Tr", _word(min(words, key=_awkwardness)))


def _open_product(opened: Sequence[Term], free: Sequence[int]) -> list[ir.Expr]:
    """Return the matrix between the free indices: one word, or a column times a row."""
    if not opened or opened[0][0].symbol.name == DELTA:
        return []
    first = next(piece for piece in opened if free[0] in indices_of(piece))
    word = _follow(first, free[0])
    for second in opened:
        if second is not first:
            word += [(f, not flipped) for f, flipped in reversed(_follow(second, free[1]))]
    return [_word(word)]


def _follow(factors: Term, index: int) -> list[Letter]:
    """Return the matrix product that begins at an index and uses all the factors."""
    word = []
    while factors:
        factor = next(factor for factor in factors if index in factor.indices)
        flipped = factor.indices[0] != index
        word.append((factor, flipped))
        factors, index = _without(factors, factor), factor.indices[0 if flipped else -1]
    return word


def _without(factors: Term, factor: Factor) -> Term:
    place = factors.index(factor)
    return factors[:place] + factors[place + 1 :]


def _function(letter: Letter) -> str:
    factor, flipped = letter
    if flipped and not factor.symbol.symmetry:
        return "dagger" if factor.conjugated else "transpose"
    return "conj" if factor.conjugated else ""


def _awkwardness(word: Sequence[Letter]) -> int:
    return sum(_function(letter) in ("conj", "transpose") for letter in word)


def _word(word: Sequence[Letter]) -> ir.Expr:
    factors = []
    for factor, flipped in word:
        name, function = build.name(factor.symbol.name), _function((factor, flipped))
        factors.append(build.call(function, name) if function else name)
        if flipped and factor.symbol.symmetry:
            factors.append(build.number(factor.symbol.symmetry[0][1]))
    return build.multiply(factors)


def _indexed(piece: Term, free: dict[int, str], used: set[str], taken: Collection[str]) -> ir.Expr:
    """Write a piece with indices. Its summed ones are new to `used`, and are added to it."""
    unused = (name for name in _index_names("pqrs", taken) if name not in used)
    summed = dict.fromkeys(i for i in indices_of(piece) if i < 0)
    names = free | dict(zip(summed, unused, strict=False))
    used.update(names.values())
    factors = []
    for factor in piece:
        indices = (
            build.number(i - FIXED) if i >= FIXED else build.name(names[i]) for i in factor.indices
        )
        entry = ir.Index(base=build.name(factor.symbol.name), indices=tuple(indices))
        factors.append(build.call("conj", entry) if factor.conjugated else entry)
    return build.multiply(factors)


def _plain(factor: Factor) -> ir.Expr:
    name = build.name(factor.symbol.name)
    return build.call("conj", name) if factor.conjugated else name


def _is_chain(piece: Term) -> bool:
    return all(len(factor.indices) <= 2 and max(factor.indices) < FIXED for factor in piece)


def _index_names(letters: str, taken: Collection[str]) -> Iterator[str]:
    names = (f"{letter}{n or ''}" for n in count() for letter in letters)
    return (name for name in names if name not in taken)
