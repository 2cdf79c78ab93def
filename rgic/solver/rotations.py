"""The flavour rotations that the simplifications leave."""

import numpy as np

from rgic.flow.flow import Entry, Flow
from rgic.flow.preservation import constrained_entries, defects
from rgic.flow.spaces import Spaces, index_spaces
from rgic.kernels.base import Ints
from rgic.language import tensors
from rgic.solver.batch import Batch, Batches
from rgic.solver.field import Field
from rgic.solver.linear import nullspace, product
from rgic.solver.samples import point_at

_POINTS = 3


def rotation_rates(flow: Flow, loops: int, field: Field, at: Ints) -> Ints:
    """Return how each variable moves at a point, under a random rotation that is left.

    A function is basis-independent if it does not change along this direction. The generators
    that are left are the traceless ones that keep every simplification, at a few random points.
    """
    spaces, p = index_spaces(flow, loops), field.prime
    offsets = np.cumsum([0, *(0 if s.fixed else s.size**2 for s in spaces.spaces)])
    unknowns = int(offsets[-1])
    if not unknowns:
        return np.zeros_like(at)
    rng = np.random.default_rng([p, 1])
    points = np.column_stack([at, rng.integers(1, p, (len(at), _POINTS - 1))])
    # The batch runs over points and generators: the generator is a matrix with a single 1.
    point = point_at(flow, Batches(field, _POINTS * unknowns), np.repeat(points, unknowns, axis=1))
    rates: dict[Entry, Batch] = {}

    def rate(entry: Entry) -> Batch:
        if entry not in rates:
            entries = flow.components(entry.parameter, entry.conjugate)
            values = np.array([point.entry(e).data[::unknowns] for e in entries])
            moved = _moved(flow, spaces, offsets, entry, values) % p
            rates.update({e: Batch(row.ravel(), p) for e, row in zip(entries, moved, strict=True)})
        return rates[entry]

    rows = [d.data.reshape(_POINTS, -1) for d in defects(point, constrained_entries(flow), rate)]
    left = nullspace(np.vstack([*rows, *_conditions(spaces, offsets)]), p)
    generator = product(rng.integers(1, p, (1, len(left))), left, p)
    motion = np.array([point.rate(v, rate).data[:unknowns] for v in range(len(at))])
    return product(motion, generator.T, p)[:, 0]


def _moved(flow: Flow, spaces: Spaces, offsets: Ints, entry: Entry, values: Ints) -> Ints:
    """Return the rates of a parameter's entries, by entry, point and generator."""
    shape = flow.scope.shapes[entry.parameter]
    values = values.reshape(*shape, _POINTS)
    moved = np.zeros((len(values.reshape(-1, _POINTS)), _POINTS, offsets[-1]), np.int64)
    for k, axis in enumerate(spaces.axes[entry.parameter]):
        if axis is None or spaces.spaces[axis.space].fixed:
            continue
        n, dual = shape[k], axis.dual != entry.conjugate
        for position, index in enumerate(tensors.indices(shape)):
            line = np.moveaxis(values, k, -1)[index[:k] + index[k + 1 :]]
            others = np.arange(n)
            generators = others * n + index[k] if dual else index[k] * n + others
            moved[position][:, offsets[axis.space] + generators] += -line if dual else line
    return moved


def _conditions(spaces: Spaces, offsets: Ints) -> list[Ints]:
    """Generators are traceless, and antisymmetric on a real space."""
    rows = []
    for space, offset in zip(spaces.spaces, offsets, strict=False):
        n = 0 if space.fixed else space.size
        supports = [[i * n + i for i in range(n)]]
        supports += [[i * n + j, j * n + i] for i in range(n) for j in range(i + 1) if space.real]
        for support in supports:
            rows.append(np.zeros(offsets[-1], np.int64))
            rows[-1][offset + np.array(support, np.int64)] = 1
    return rows
