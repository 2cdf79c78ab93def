import itertools
import random

import pytest

from rgic.canonical.indexed import Tensor, canonical_term, signed_group

RIEMANN = signed_group([((1, 0, 2, 3), -1), ((2, 3, 0, 1), 1)], 4)


def tensors(metric):
    return [
        Tensor((0,), (metric,)),
        Tensor((1,), (metric,), odd=True),
        Tensor((2,), (metric,) * 2, odd=True),
        Tensor((3,), (metric,) * 2, blocks=(((0, 1), 1),)),
        Tensor((4,), (metric,) * 2, blocks=(((0, 1), -1),)),
        Tensor((5,), (metric,) * 3, odd=True, blocks=(((0, 2), -1),)),
        Tensor((6,), (metric,) * 4, group=RIEMANN),
        Tensor((7,), odd=True),
    ]


def symmetries(tensor):
    plain = tuple(range(len(tensor.metrics)))
    found = list(tensor.group) or [(plain, 1)]
    for (i, j), sign in tensor.blocks:
        found.append((tuple({i: j, j: i}.get(k, k) for k in plain), sign))
    return found


def writings(factors):
    """Yield every way to write a term, with its sign, as Dill does."""
    for order in itertools.permutations(range(len(factors))):
        odd = [k for k in order if factors[k][0].odd]
        for choice in itertools.product(*(symmetries(factors[k][0]) for k in order)):
            sign, names, written = (
                (-1) ** sum(a > b for a, b in itertools.combinations(odd, 2)),
                {},
                [],
            )
            for k, (slots, slot_sign) in zip(order, choice, strict=True):
                tensor, indices = factors[k]
                sign *= slot_sign
                for x in (indices[slot] for slot in slots):
                    if isinstance(x, int) and x not in names:
                        flip = x < 0 and tensor.metrics[0]
                        names[x] = (len(names) // 2 + 1) * (1 if x > 0 or flip else -1)
                        names[-x] = -names[x]
                        sign *= flip or 1
                written.append((tensor, tuple(names.get(indices[s], indices[s]) for s in slots)))
            yield sign, tuple(written)


@pytest.mark.parametrize("seed", range(90))
def test_form_and_sign_agree_with_trying_everything(seed):
    rng = random.Random(seed)
    kinds = rng.sample(tensors(seed % 3 - 1), 2)
    chosen = [kinds[0], kinds[1], *rng.choices(kinds, k=rng.randint(0, 2))]
    if sum(bool(tensor.group) for tensor in chosen) > 2:
        chosen = chosen[:3]
    slots = sum(len(tensor.metrics) for tensor in chosen)
    indices = [sign * k for k in range(1, slots // 2 + 1) for sign in (1, -1)] + ["f"] * (slots % 2)
    rng.shuffle(indices)
    factors = [(tensor, tuple(indices.pop() for _ in tensor.metrics)) for tensor in chosen]
    every = list(writings(factors))
    sign, form = canonical_term(factors)
    assert (sign == 0) == any((-s, written) in set(every) for s, written in every[:1])
    assert sign == 0 or (sign, form) in every
    for other_sign, written in rng.choices(every, k=6):
        assert canonical_term(written) == (sign * other_sign, form)


@pytest.mark.parametrize("length", [11, 12, 41])
def test_a_ring_of_antisymmetric_tensors_vanishes_if_it_is_odd(length):
    tensor = tensors(1)[4]
    ring = [(tensor, (k + 1, -((k + 1) % length + 1))) for k in range(length)]
    assert (canonical_term(ring)[0] == 0) == (length % 2 == 1)


def test_contradictory_symmetries():
    assert len(RIEMANN) == 8
    assert signed_group([((1, 0, 2), 1), ((0, 2, 1), -1)], 3) is None
