"""Canonical forms and symmetry groups of polynomials under renaming of their variables."""

from collections import Counter, defaultdict
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from fractions import Fraction
from functools import cache
from math import gcd, lcm
from operator import itemgetter
from typing import Any, Literal, NamedTuple

from rgic.canonical.table import Table, order_by_graph
from rgic.errors import RgicError

Exponents = tuple[int, ...]
Polynomial = Mapping[Exponents, int | Fraction]
Method = Literal["graph", "pak"]
_Rows = dict[Exponents, tuple[Any, ...]]  # powers of the moving variables -> their coefficient


class Form(NamedTuple):
    """Two inputs have equal keys exactly if a renaming turns one into the other.

    Pairing up their `order`s gives such a renaming. Keys compare only within one method.
    Each generator maps the variables that it moves to their images.
    """

    key: tuple[Any, ...]
    order: tuple[str, ...]
    generators: tuple[dict[str, str], ...]
    group_order: int


def canonical_form(
    polynomials: Sequence[Polynomial],
    names: Sequence[str],
    groups: Sequence[Sequence[str]] | None = None,
    *,
    method: Method = "graph",
    ordered: bool = True,
    up_to_factor: bool = False,
    attached: Sequence[str] | None = None,
) -> Form:
    """Return the form of polynomials in `names`, under one renaming of all of them.

    Variables are permuted within each of `groups` (default: all in one), and the rest are fixed.
    Unless `ordered`, the polynomials may be permuted too. `up_to_factor` ignores a rational
    factor in each. `attached` names a variable for each that it moves with, as beta_i with x_i.

    >>> a = canonical_form([{(1, 0): 1, (0, 1): 2}], "xy")
    >>> a.key == canonical_form([{(1, 0): 2, (0, 1): 1}], "xy").key
    True
    """
    groups = [names] if groups is None else groups
    moving = [name for group in groups for name in group]
    if len(set(moving)) < len(moving) or not set(moving) <= set(names):
        raise RgicError("groups of variables must be disjoint, and hold only known variables")
    members = []
    for k, polynomial in enumerate(polynomials):
        owner = attached[k] if attached else None
        variants = _both_signs(polynomial) if up_to_factor else [polynomial]
        tag = (k,) if ordered and not attached else () if owner in (None, *moving) else (owner,)
        members.append((tag, [_rows(each, names, moving, owner) for each in variants]))
    table = _table(members, [len(group) for group in groups], ordered or bool(attached))
    if method == "pak":
        from rgic.canonical.pak import order_by_pak

        found = order_by_pak(table)
    else:
        found = order_by_graph(table)
    rows = sorted(zip(map(_picker(found.columns), table.rows), table.colours, strict=True))
    return Form(
        (len(polynomials), tuple(table.group_sizes), tuple(rows)),
        tuple(moving[column] for column in found.columns[: len(moving)]),
        tuple(
            {name: moving[images[k]] for k, name in enumerate(moving) if images[k] != k}
            for images in found.generators
        ),
        found.group_order,
    )


def renaming(source: Form, target: Form) -> dict[str, str] | None:
    """Return the renaming that turns one input into another, or None if there is none."""
    return dict(zip(source.order, target.order, strict=True)) if source.key == target.key else None


def classes(keys: Iterable[Hashable]) -> list[list[int]]:
    """Sort positions into classes of equal keys, in the order of their first members."""
    found = defaultdict(list)
    for position, key in enumerate(keys):
        found[key].append(position)
    return list(found.values())


def _picker(positions: Sequence[int]) -> Callable[[Exponents], Exponents]:
    if len(positions) > 1:
        return itemgetter(*positions)
    return lambda row: tuple(row[k] for k in positions)


def _both_signs(polynomial: Polynomial) -> list[Polynomial]:
    values = polynomial.values()
    content = Fraction(gcd(*(c.numerator for c in values)), lcm(*(c.denominator for c in values)))
    return [{e: sign * c / content for e, c in polynomial.items() if c} for sign in (1, -1)]


def _rows(
    polynomial: Polynomial, names: Sequence[str], moving: Sequence[str], owner: str | None
) -> _Rows:
    """Collect in the moving variables. An owner makes powers even, and its own power odd."""
    position = {name: k for k, name in enumerate(names)}
    fixed = sorted(set(names) - set(moving))
    moving_part = _picker([position[name] for name in moving])
    fixed_part = _picker([position[name] for name in fixed])

    @cache
    def named(powers: Exponents) -> tuple[tuple[str, int], ...]:
        return tuple((name, power) for name, power in zip(fixed, powers, strict=True) if power)

    collected = defaultdict(list)
    for exponents, c in polynomial.items():
        if c:
            term = (named(fixed_part(exponents)), c.numerator, c.denominator)
            collected[moving_part(exponents)].append(term)
    rows = {powers: tuple(sorted(terms)) for powers, terms in collected.items()}
    if owner is None:
        return rows
    return {
        tuple(2 * power + (name == owner) for name, power in zip(moving, row, strict=True)): terms
        for row, terms in rows.items()
    }


def _table(members: list[tuple[Any, list[_Rows]]], sizes: list[int], ordered: bool) -> Table:
    """Stack the polynomials. Those that may be exchanged get marker columns, which permute too.

    Equal members are counted, not repeated, so that no symmetry moves markers alone.
    """
    if ordered and all(len(variants) == 1 for _, variants in members):
        stacked = Counter((tag, *item) for tag, (rows,) in members for item in rows.items())
        colours = [(tag, count, terms) for (tag, _, terms), count in stacked.items()]
        return Table(colours, [powers for _, powers, _ in stacked], sizes)
    distinct = Counter(
        (tag, tuple(sorted(tuple(sorted(rows.items())) for rows in variants)))
        for tag, variants in members
        if variants[0]
    )
    signs = max((len(variants) for _, variants in distinct), default=0)
    colours, stack = [], []
    for k, ((tag, variants), count) in enumerate(distinct.items()):
        for sign, items in enumerate(variants):
            markers = [0] * (len(distinct) * signs)
            markers[k * signs : (k + 1) * signs] = [1 + (s == sign) for s in range(signs)]
            colours += [(tag, count, terms) for _, terms in items]
            stack += [(*powers, *markers) for powers, _ in items]
    return Table(colours, stack, [*sizes, len(distinct) * signs])
