"""The scalar products of all legs, from momentum conservation and the products that are given."""

from collections.abc import Sequence
from functools import lru_cache
from itertools import combinations_with_replacement
from typing import Any

from flint import fmpq

from rgic.canonical.feynman.formulas import (
    Formula,
    read_formula,
    ring,
    symbols_of,
    to_flint,
    to_formula,
)
from rgic.errors import LimitError, RgicError, suggest

MAX_LEGS = 16
MAX_SYMBOLS = 200

Gram = tuple[tuple[Formula, ...], ...]
Given = tuple[tuple[str, str], ...]
_Pair = tuple[int, int]
_Equation = tuple[dict[_Pair, Any], Any]  # a combination of products, and its value


class ProductError(RgicError):
    """A fault in the product whose key is `product`."""

    product = ""


@lru_cache(maxsize=256)
def scalar_products(legs: tuple[str, ...], given: Given | None) -> Gram:
    """Return the matrix of the products of the legs, which are linear in named momenta.

    `given` pairs any quadratic forms in the momenta with their values, and must fix all products.
    If it is None, the product of `p` and `q` is a symbol `p_q`.
    """
    momenta = list(dict.fromkeys(n for leg in legs for n in sorted(symbols_of(read_formula(leg)))))
    if max(len(legs), len(momenta)) > MAX_LEGS:
        raise LimitError(f"a graph has more than {MAX_LEGS} legs or momenta")
    vectors = [to_flint(read_formula(leg), momenta) for leg in legs]
    images, free = _conserve(vectors, len(momenta))
    pairs = list(combinations_with_replacement(free, 2))
    if given is None:
        named = [(momenta[i], momenta[j]) for i, j in pairs]
        given = tuple((f"{p}*{q}", f"{p}_{q}") for p, q in named)
    symbols = sorted({name for _, value in given for name in symbols_of(read_formula(value))})
    if len(symbols) > MAX_SYMBOLS:
        raise LimitError(f"the kinematics hold more than {MAX_SYMBOLS} symbols")
    solved: dict[_Pair, _Equation] = {}
    for product, value in given:
        try:
            form = _quadratic_form(product, value, momenta).compose(*images)
            _add_equation(solved, (_by_pairs(form), to_flint(read_formula(value), symbols)))
        except RgicError as error:
            fault = ProductError(error.message, hint=error.hint)
            fault.product = product
            raise fault from None
    for i, j in pairs:
        if (i, j) not in solved:
            message = f"the kinematics do not give `{momenta[i]}*{momenta[j]}`"
            hint = 'give all products of the legs but the last, or write kinematics = "generic"'
            raise RgicError(message, hint=hint)

    def product_of(a: Any, b: Any) -> Formula:
        terms = (c * solved[pair][1] for pair, c in _by_pairs(a * b).items())
        return to_formula(sum(terms, to_flint({}, symbols)), symbols)

    vectors = [vector.compose(*images) for vector in vectors]
    return tuple(tuple(product_of(a, b) for b in vectors) for a in vectors)


def _conserve(vectors: Sequence[Any], count: int) -> tuple[list[Any], list[int]]:
    """Eliminate the last momentum that can be; return each one's image, and those that remain."""
    images = list(ring(count).gens())
    total = sum(vectors, ring(count).constant(0))
    held = [k for k in range(count) if total.degrees()[k] > 0]
    if held:
        images[held[-1]] -= total / total.derivative(held[-1])
    return images, [k for k in range(count) if k not in held[-1:]]


def _quadratic_form(product: str, value: str, momenta: list[str]) -> Any:
    form = read_formula(product.replace(".", "*") if _is_dotted(product) else product)
    for name in sorted(symbols_of(form) - set(momenta)):
        raise RgicError(f"`{name}` is not the momentum of a leg", hint=suggest(name, momenta))
    if not form or any(sum(power for _, power in monomial) != 2 for monomial in form):
        raise RgicError(f"`{product}` is not a product of two momenta", hint="write `p1*p2`")
    for name in sorted(symbols_of(read_formula(value)) & set(momenta)):
        raise RgicError(f"the value of `{product}` holds the momentum `{name}`")
    return to_flint(form, momenta)


def _is_dotted(product: str) -> bool:
    return all(part.strip().isidentifier() for part in product.split("."))


def _by_pairs(form: Any) -> dict[_Pair, Any]:
    pairs = {}
    for powers, c in form.terms():
        held = [k for k, power in enumerate(powers) if power]
        pairs[held[0], held[-1]] = c
    return pairs


def _add_equation(solved: dict[_Pair, _Equation], equation: _Equation) -> None:
    """Keep `solved` in reduced echelon form, by pivot."""
    for pivot, known in solved.items():
        equation = _eliminate(equation, pivot, known)
    row, value = equation
    if not row:
        if not value.is_zero():
            raise RgicError("this product contradicts the others and momentum conservation")
        return
    pivot = min(row)
    equation = ({pair: c / row[pivot] for pair, c in row.items()}, value / row[pivot])
    solved.update({pair: _eliminate(known, pivot, equation) for pair, known in solved.items()})
    solved[pivot] = equation


def _eliminate(equation: _Equation, pivot: _Pair, known: _Equation) -> _Equation:
    row, value = equation
    if pivot not in row:
        return equation
    c = row[pivot]
    left = {k: row.get(k, fmpq(0)) - c * known[0].get(k, 0) for k in row.keys() | known[0].keys()}
    return {pair: entry for pair, entry in left.items() if entry}, value - c * known[1]
