"""The identities of metrics, sigma matrices and two-component spinors, as rewriting rules."""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import combinations, permutations

from rgic.canonical.indexed import Index
from rgic.canonical.permutations import sorting_sign
from rgic.superspace.algebra.objects import (
    DIMENSION,
    DOTTED,
    EPS,
    LORENTZ,
    METRIC,
    SIGMA,
    SPINOR,
    Factor,
    Role,
    fresh,
)

Number = int | Fraction
Scaled = tuple[Number, list[Factor]]
ETA = METRIC[LORENTZ]


def shrink(factors: Sequence[Factor]) -> Scaled:
    """Apply the rules that turn one term into one term, until none applies."""
    heads = [head for head, _ in factors if head.odd]
    odd = {head: heads.count(head) for head in heads}
    if any(copies > head.size for head, copies in odd.items()):
        return 0, []
    scale: Number = 1
    current = list(factors)
    for head, copies in odd.items():
        if copies == 2 and head.size == 2:
            scale *= _pair_spinors(current, [k for k, f in enumerate(current) if f[0] is head])
    while True:
        scale *= _contract_metrics(current)
        found = _two_sigmas(current)
        if found is None:
            return scale, current
        scale, current = scale * found[0], found[1]


def grow(factors: Sequence[Factor], every_eps: bool) -> list[Scaled] | None:
    """Return a shrunk term as a sum with fewer sigmas or eps's, or None if no rule applies.

    Two eps's that share no index give 24 terms, and are left alone unless `every_eps`.
    """
    for i, j in combinations([k for k, f in enumerate(factors) if f[0] is EPS], 2):
        left, right = factors[i][1], factors[j][1]
        if every_eps or any(joined(x, y) for x in left for y in right):
            rest = _without(factors, i, j)
            return [
                (sorting_sign(order), rest + [(ETA, (left[k], right[order[k]])) for k in range(4)])
                for order in permutations(range(4))
            ]
    sigmas = {k: indices for k, (head, indices) in enumerate(factors) if head is SIGMA}
    for middle, (n, b, bd) in sigmas.items():
        first = next((k for k, other in sigmas.items() if joined(other[2], bd)), None)
        last = next((k for k, other in sigmas.items() if joined(other[1], b)), None)
        if first is not None and last is not None:
            (m, a, _), (k, _, ad), l = sigmas[first], sigmas[last], fresh()
            sign = 1 if _is_up(b) == _is_up(bd) else -1
            rest = _without(factors, first, middle, last)
            return [
                (sign, [*rest, (ETA, (m, k)), (SIGMA, (n, a, ad))]),
                (-sign, [*rest, (ETA, (n, k)), (SIGMA, (m, a, ad))]),
                (-sign, [*rest, (ETA, (m, n)), (SIGMA, (k, a, ad))]),
                (-sign, [*rest, (EPS, (m, n, k, l)), (SIGMA, (-l, a, ad))]),
            ]
    return None


def relatives(factors: Sequence[Factor]) -> Iterator[list[Factor]]:
    """Yield terms that identities tie to this one; linear algebra finds the coefficients.

    They are the parts of a product of two sigmas that are symmetric and dual in its Lorentz
    indices, and the parts that are antisymmetric in two spinor slots (Schouten and Fierz).
    """
    sigmas = [k for k, (head, _) in enumerate(factors) if head is SIGMA]
    for i, j in combinations(sigmas, 2):
        one, two = factors[i][1], factors[j][1]
        for slot in (slot for slot in (1, 2) if joined(one[slot], two[slot])):
            rest = _without(factors, i, j)
            yield [*rest, *_symmetric_part(one, two, slot)]
            for k, (head, indices) in enumerate(rest):
                others = [x for x in indices if not joined(x, one[0]) and not joined(x, two[0])]
                if head is EPS and len(others) == 2:
                    for m, n in permutations(others):
                        yield [*_without(rest, k), (SIGMA, (m, *one[1:])), (SIGMA, (n, *two[1:]))]
    for kind in (SPINOR, DOTTED):
        held = [
            indices[s] for head, indices in factors for s, k in enumerate(head.kinds) if k is kind
        ]
        for x, y in combinations(held, 2):
            if not joined(x, y):
                dummy = fresh()
                yield [*substitute(factors, {x: dummy, y: -dummy}), (METRIC[kind], (x, y))]


def joined(x: Index, y: Index) -> bool:
    """Are these the two ends of one dummy?"""
    return isinstance(x, int) and -x == y


def substitute(factors: Sequence[Factor], images: dict[Index, Index]) -> list[Factor]:
    """Replace indices, all at once."""
    return [(head, tuple([images.get(x, x) for x in indices])) for head, indices in factors]


def _is_up(index: Index) -> bool:
    return isinstance(index, int) and index > 0


def _without(factors: Sequence[Factor], *places: int) -> list[Factor]:
    return [factor for k, factor in enumerate(factors) if k not in places]


def _pair_spinors(factors: list[Factor], places: list[int]) -> Number:
    """psi^a psi^b = -1/2 eps^{ab} psi^c psi_c, in place."""
    (head, (x,)), (_, (y,)) = (factors[k] for k in places)
    if joined(x, y):
        return 1
    dummy = fresh()
    factors[places[0]], factors[places[1]] = (head, (dummy,)), (head, (-dummy,))
    factors.append((METRIC[head.kinds[0]], (x, y)))
    return Fraction(-1, 2)


def _contract_metrics(factors: list[Factor]) -> int:
    """Remove each metric that has a dummy, in place."""
    scale = 1
    for place in reversed(range(len(factors))):
        head, indices = factors[place]
        if head.field.role is not Role.METRIC:
            continue
        flip, swapped = head.metrics[0], isinstance(indices[1], str)
        x, y = indices[::-1] if swapped else indices
        if isinstance(y, str):
            continue
        scale *= flip if swapped else 1
        del factors[place]
        scale *= 1 if y > 0 else flip
        if x == -y:
            scale *= DIMENSION[head.kinds[0]]
        for k, (other, held) in enumerate(factors):
            if -y in held:
                factors[k] = (other, tuple([x if z == -y else z for z in held]))
    return scale


def _two_sigmas(factors: list[Factor]) -> Scaled | None:
    """Remove two sigmas that share their Lorentz index, or a spinor index where only the part
    that is symmetric in their Lorentz indices counts."""
    for i, j in combinations([k for k, f in enumerate(factors) if f[0] is SIGMA], 2):
        one, two = factors[i][1], factors[j][1]
        if joined(one[0], two[0]):
            metrics = [(METRIC[SPINOR], (one[1], two[1])), (METRIC[DOTTED], (one[2], two[2]))]
            return -2, [*_without(factors, i, j), *metrics]
        shared = [slot for slot in (1, 2) if joined(one[slot], two[slot])]
        if len(shared) == 2 or (shared and _on_commuting_slots(factors, one[0], two[0])):
            return -1, _without(factors, i, j) + _symmetric_part(one, two, shared[0])
    return None


def _symmetric_part(one: tuple[Index, ...], two: tuple[Index, ...], slot: int) -> list[Factor]:
    """Return minus the part of two sigmas, joined in a slot, that is even in m and n."""
    lower, upper = (two, one) if _is_up(one[slot]) else (one, two)
    other = 3 - slot
    return [(ETA, (one[0], two[0])), (METRIC[SIGMA.kinds[other]], (lower[other], upper[other]))]


def _on_commuting_slots(factors: Sequence[Factor], m: Index, n: Index) -> bool:
    return any(
        sign > 0 and sum(joined(indices[s], m) or joined(indices[s], n) for s in slots) == 2
        for head, indices in factors
        for slots, sign in head.blocks
    )
