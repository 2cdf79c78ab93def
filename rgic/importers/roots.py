"""Keep square roots exact, and remove them by rescaling parameters and abbreviations."""

from collections.abc import Mapping
from fractions import Fraction
from math import prod

from flint import fmpz

from rgic.errors import LimitError, RgicError
from rgic.importers.draft import Draft, term_error
from rgic.indexed.model import Equation
from rgic.indexed.polynomial import IMAGINARY, Polynomial
from rgic.indexed.terms import Factor, Symbol, Term

MAX_RADICAND = 10**18
MAX_PRIMES = 20
Scales = dict[Symbol, dict[Symbol, int]]  # the old symbol is the new one times these roots' powers


def square_root(value: Fraction) -> Polynomial:
    """Return the root of a rational as a product of roots of primes."""
    if not value:
        return Polynomial()
    radicand = abs(value.numerator) * value.denominator
    if radicand > MAX_RADICAND:
        raise LimitError("the number under the root has more than 18 digits")
    roots = [
        Factor(Symbol(-1, f"sqrt({prime})", real=True, square=int(prime)), power=int(power))
        for prime, power in fmpz(radicand).factor()
    ]
    return Polynomial(
        [((*roots, *[Factor(IMAGINARY)] * (value < 0)), Fraction(1, value.denominator))]
    )


def remove_roots(draft: Draft) -> None:
    """Rescale symbols so that every coefficient is rational, and say so in the remarks."""
    roots = {s for e in draft.equations for s in e.value.symbols() if (s.square or 0) > 0}
    if len(roots) > MAX_PRIMES:
        raise RgicError(f"the betas hold the square roots of more than {MAX_PRIMES} primes")
    scales: Scales = {}
    for root in sorted(roots):
        for symbol in _carriers(draft, root):
            scales.setdefault(symbol, {})[root] = 1
    for symbol, powers in scales.items():
        touched = [e for e in draft.equations if symbol in {e.target.symbol, *e.value.symbols()}]
        for root in powers:  # sqrt(p) or 1/sqrt(p), whichever leaves the smaller numbers
            sizes = {}
            for powers[root] in (1, -1):
                sizes[powers[root]] = sum(_size(e, scales) for e in touched)
            powers[root] = min(sizes, key=sizes.__getitem__)
    if roots:
        draft.equations = [_rescaled(equation, scales) for equation in draft.equations]
    for symbol, powers in sorted(scales.items()):
        square = prod(Fraction(root.square or 1) ** power for root, power in powers.items())
        draft.remarks.append(
            f"To remove square roots, {symbol.name} here is the source's times sqrt({1 / square})."
        )


def _carriers(draft: Draft, root: Symbol) -> list[Symbol]:
    """Return symbols that take up a root in every term: a linear system modulo 2.

    Rows are bit masks, with the root as bit 0. The highest bit is the pivot, so abbreviations are
    rescaled rather than parameters, later parameters rather than earlier ones, and symbols last.
    """
    symbols = [
        f.symbol for f in draft.symbols.values() if draft.constants.get(f.symbol.name) is None
    ]
    symbols = [root, *sorted(symbols, key=lambda s: (s.name not in draft.constants, s))]
    bits = {symbol: 1 << n for n, symbol in enumerate(symbols)}
    rows: dict[int, int] = {}
    for equation in draft.equations:
        for term in equation.value.terms:
            row = bits[equation.target.symbol]
            for factor in term:
                row ^= bits.get(factor.symbol, 0) * (factor.power % 2)
            while row.bit_length() in rows:
                row ^= rows[row.bit_length()]
            if row == 1:
                rooted = (t for t in equation.value.terms if Factor(root) in t)
                cause = f"no rescaling of the parameters removes {root.name} from the betas"
                raise term_error(equation, next(rooted, term), cause)
            if row:
                rows[row.bit_length()] = row
    solution = 1
    for length in sorted(rows):
        solution |= ((rows[length] & solution).bit_count() % 2) << (length - 1)
    return [symbol for symbol in symbols[1:] if bits[symbol] & solution]


def _roots(target: Factor, term: Term, scales: Mapping[Symbol, Mapping[Symbol, int]]) -> Term:
    return tuple(
        Factor(root, power=power * factor.power)
        for factor in (target._replace(power=-1), *term)
        for root, power in scales.get(factor.symbol, {}).items()
    )


def _rescaled(equation: Equation, scales: Scales) -> Equation:
    terms = equation.value.terms.items()
    value = Polynomial((term + _roots(equation.target, term, scales), c) for term, c in terms)
    return equation._replace(value=value)


def _size(equation: Equation, scales: Scales) -> int:
    values = _rescaled(equation, scales).value.terms.values()
    return sum((value.numerator * value.denominator).bit_length() for value in values)
