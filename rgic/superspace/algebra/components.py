"""The values of terms in explicit components, at pseudo-random points.

The Lorentz basis is changed by v^2 -> i v^2, which makes eta, sigma and i eps real, so that every
value is an integer. Arrays hold lower spinor indices and upper Lorentz ones.
"""

import random
from collections import Counter
from collections.abc import Hashable, Sequence
from functools import cache
from itertools import combinations, permutations
from typing import Any

import numpy as np

from rgic.canonical.indexed import Index
from rgic.canonical.permutations import sorting_sign
from rgic.errors import LimitError
from rgic.superspace.algebra import budget
from rgic.superspace.algebra.network import Array, Node, contract
from rgic.superspace.algebra.objects import (
    DIMENSION,
    DOTTED,
    EPS,
    LORENTZ,
    METRIC,
    SIGMA,
    SPINOR,
    Factor,
    Head,
    Kind,
)

PRIME = 2**31 - 1
BITS = 160
MAX_EQUAL_FERMIONS = 10

_ETA = np.array([-1, 1, -1, 1])
_EPS = np.zeros((4,) * 4, dtype=np.int64)
for _order in permutations(range(4)):
    _EPS[_order] = sorting_sign(_order)
_FIXED = {
    METRIC[LORENTZ]: np.diag(_ETA),
    METRIC[SPINOR]: np.array([[0, 1], [-1, 0]]),
    METRIC[DOTTED]: np.array([[0, 1], [-1, 0]]),
    SIGMA: np.array([[[-1, 0], [0, -1]], [[0, 1], [1, 0]], [[0, 1], [-1, 0]], [[1, 0], [0, -1]]]),
    EPS: _EPS,
}


class Points:
    """Either one point with integers of 160 bits, or `count` points modulo `PRIME`.

    Terms with the same fields and free indices have the same linear relations as their values do
    at generic points. Free indices are contracted with vectors. A field under derivatives is a sum
    of as many plane waves as the term has copies of it, which is general enough for that degree.
    The copies of an anticommuting factor get one wave each, in all orders, with signs.
    """

    def __init__(self, count: int | None = None) -> None:
        self.count, self.modulus = count or 1, PRIME if count else None
        self._arrays: dict[Hashable, Array] = {}
        self._values: dict[tuple[Factor, ...], Array] = {}

    def value(self, factors: Sequence[Factor]) -> Array:
        """Return the values of a canonical term, but for its factors without indices."""
        indexed = tuple(factor for factor in factors if factor[1])
        if indexed not in self._values:
            ones = self._typed(np.ones(self.count, dtype=np.int64))
            self._values[indexed] = contract([(ones, ()), *self._nodes(indexed)], self.modulus)
        return self._values[indexed]

    def _nodes(self, factors: Sequence[Factor]) -> list[Node]:
        copies = Counter(head for head, _ in factors)
        seen: Counter[Head] = Counter()
        nodes: list[Node] = []
        for head, indices in factors:
            for index, kind in zip(indices, head.kinds, strict=True):
                if isinstance(index, str):
                    nodes.append((self._random(index, (DIMENSION[kind],)), (index,)))
            if head in _FIXED:
                nodes.append(_placed(self._typed(_FIXED[head][None]), (), head.kinds, indices))
                continue
            waves = copies[head] if head.odd or head.partials else 1
            wave, own = ((head, seen[head]),), len(indices) - head.partials
            array = self._amplitudes(head, waves)
            nodes.append(_placed(array, wave, head.kinds[:own], indices[:own]))
            for index in indices[own:]:
                momenta = self._random((head.key, "momenta"), (waves, 4))
                nodes.append(_placed(momenta, wave, (LORENTZ,), (index,)))
            if head.odd and waves > 1:
                labels = ((head, "taken", seen[head]), *wave, (head, "taken", seen[head] + 1))
                nodes.append((self._typed(_choice(waves, seen[head])[None]), labels))
            seen[head] += 1
        return nodes

    def _amplitudes(self, head: Head, waves: int) -> Array:
        """Return random tensors with the field's symmetries, one for each wave."""
        if (head, waves) not in self._arrays:
            own = head.kinds[: len(head.kinds) - head.partials]
            array = self._random(head.key, (waves, *(DIMENSION[kind] for kind in own)))
            for slots, sign in head.field.blocks:
                for k, slot in enumerate(slots):
                    array = array + sign * sum(array.swapaxes(2 + slot, 2 + s) for s in slots[:k])
            if head.group:
                rest = range(2 + len(head.field.kinds), array.ndim)
                images = [(s, (0, 1, *(2 + k for k in order), *rest)) for order, s in head.group]
                budget.spend(len(images) * array.size // 100)
                array = np.sum([sign * array.transpose(axes) for sign, axes in images], axis=0)
            self._arrays[head, waves] = array % self.modulus if self.modulus else array
        return self._arrays[head, waves]

    def _random(self, name: Hashable, shape: tuple[int, ...]) -> Array:
        if (name, shape) not in self._arrays:
            source = random.Random(repr((name, shape, self.modulus)))
            size = self.count * int(np.prod(shape))
            budget.spend(size // 20)
            entries = [source.getrandbits(30 if self.modulus else BITS) for _ in range(size)]
            self._arrays[name, shape] = self._typed(entries).reshape(self.count, *shape)
        return self._arrays[name, shape]

    def _typed(self, entries: Any) -> Array:
        return np.array(entries, dtype=np.int64 if self.modulus else object)


def _placed(
    array: Array, leading: tuple[Hashable, ...], kinds: Sequence[Kind], indices: Sequence[Index]
) -> Node:
    """Label the last axes by their indices, applying the metric at the upper end of a dummy."""
    for axis, (kind, index) in enumerate(zip(kinds, indices, strict=True), 1 + len(leading)):
        if isinstance(index, int) and index > 0:
            signs = _ETA if kind is LORENTZ else np.array([1, -1])
            turned = array if kind is LORENTZ else array.take([1, 0], axis)
            array = turned * signs.reshape(-1, *[1] * (array.ndim - axis - 1))
    return array, (*leading, *(x if isinstance(x, str) else abs(x) for x in indices))


@cache
def _choice(waves: int, taken: int) -> Array:
    """Return one link of the antisymmetric symbol: (set taken, next wave, new set) -> sign."""
    if waves > MAX_EQUAL_FERMIONS:
        raise LimitError(f"a term has more than {MAX_EQUAL_FERMIONS} equal anticommuting factors")
    before = list(combinations(range(waves), taken))
    after = {subset: k for k, subset in enumerate(combinations(range(waves), taken + 1))}
    link = np.zeros((len(before), waves, len(after)), dtype=np.int64)
    for k, subset in enumerate(before):
        for wave in set(range(waves)) - set(subset):
            link[k, wave, after[tuple(sorted((*subset, wave)))]] = sorting_sign((*subset, wave))
    return link
