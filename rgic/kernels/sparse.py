"""Build the matrix of D on a list of monomials, and peel its rows that have one entry.

A row is a monomial, named by an additive 64-bit hash. The arrays that describe the problem:

  columns[j]   letters of monomial j, padded with -1; its last entry is its order in k
  letters[l]   variable, exponent mod p, hash
  terms[t]     hash of the shift, coefficient, order in k. The coefficient GUARD marks a row in
               which anything may stand, as it does where an unknown cofactor can cancel it
  runs[v, c]   where the terms of variable v start whose hash ends in the bits of c; one more
               entry ends the run. The last variable belongs to every column
  loops        rows of this order in k or above are dropped; `step` is the hash of k
"""

import numpy as np

from rgic.kernels.base import Flags, Ints, add, helper, kernel, mul

GUARD = -1
_PROBLEM = "i8[:,], i8[:,], i8[:,], i8, u8, i8"
_MIX = np.uint64(0x9E3779B97F4A7C15)


@kernel(f"(i8[:,], i8[], i8, {_PROBLEM})")
def assemble(
    columns: Ints,
    picked: Ints,
    share: int,
    letters: Ints,
    terms: Ints,
    runs: Ints,
    loops: int,
    step: np.uint64,
    p: int,
) -> tuple[Ints, Ints, Ints, int]:
    """Return starts, rows, values and the number of rows, for the picked columns.

    Equal rows within a column are summed, and zeros are dropped. With `share` >= 0, only the
    rows whose hash ends in those bits are built, each of them whole.
    """
    width, classes = columns.shape[1] - 1, runs.shape[1] - 1
    hashes = np.empty(picked.size, np.uint64)
    spans = np.zeros((picked.size, width + 1, 3), np.int64)  # first term, end, multiplier
    total = 0
    for j in range(picked.size):
        own = step * np.uint64(columns[picked[j], width])
        for k in range(width):
            if columns[picked[j], k] >= 0:
                own += np.uint64(letters[columns[picked[j], k], 2])
        hashes[j] = own
        first = np.int64((np.uint64(share) - own) & np.uint64(classes - 1)) if share >= 0 else 0
        for k in range(width + 1):
            letter = columns[picked[j], k]
            if letter >= 0:
                v = letters[letter, 0] if k < width else runs.shape[0] - 1
                spans[j, k, 0] = runs[v, first]
                spans[j, k, 1] = runs[v, first + 1 if share >= 0 else classes]
                spans[j, k, 2] = letters[letter, 1] if k < width else 1
                total += spans[j, k, 1] - spans[j, k, 0]
    bits = 2
    while 1 << bits < 2 * total:
        bits += 1
    slots = np.full(1 << bits, -1, np.int32)
    names, latest = np.empty(total, np.uint64), np.empty(total, np.int64)
    starts = np.zeros(picked.size + 1, np.int64)
    rows, values = np.empty(total, np.int64), np.empty(total, np.int64)
    count = used = 0
    for j in range(picked.size):
        room = loops - columns[picked[j], width]
        for k in range(width + 1):
            for t in range(spans[j, k, 0], spans[j, k, 1]):
                if terms[t, 2] >= room:
                    continue
                name = hashes[j] + np.uint64(terms[t, 0])
                slot = np.int64(name * _MIX >> np.uint64(64 - bits))
                while slots[slot] >= 0 and names[slots[slot]] != name:
                    slot = slot + 1 & slots.size - 1
                if slots[slot] < 0:
                    slots[slot], names[count], latest[count] = count, name, 0
                    count += 1
                row, at = slots[slot], latest[slots[slot]]
                value = GUARD if terms[t, 1] == GUARD else mul(spans[j, k, 2], terms[t, 1], p)
                if starts[j] <= at < used and rows[at] == row:  # guards come last
                    values[at] = GUARD if value == GUARD else add(values[at], value, p)
                else:
                    rows[used], values[used], latest[row] = row, value, used
                    used += 1
        end, used = used, starts[j]
        for at in range(starts[j], end):
            if values[at]:
                rows[used], values[used] = rows[at], values[at]
                used += 1
        starts[j + 1] = used
    return starts, rows[:used], values[:used], count


@helper
def _peel(starts: Ints, rows: Ints, values: Ints, count: int) -> Flags:
    """Return which columns are left after removing, again and again, those alone in a row."""
    alive = np.ones(starts.size - 1, np.bool_)
    load = np.zeros((count, 2), np.int32)  # entries (a guard counts twice), xor of their columns
    for j in range(alive.size):
        for at in range(starts[j], starts[j + 1]):
            load[rows[at], 0] += 2 if values[at] == GUARD else 1
            load[rows[at], 1] ^= j
    stack, left = np.empty(count + 1, np.int64), alive.size
    for first in range(count):
        stack[0], height = first, 1
        while height and left:
            height -= 1
            if load[stack[height], 0] != 1:
                continue
            j = load[stack[height], 1]
            alive[j], left = False, left - 1
            for at in range(starts[j], starts[j + 1]):
                load[rows[at], 0] -= 2 if values[at] == GUARD else 1
                load[rows[at], 1] ^= j
                if load[rows[at], 0] == 1 and rows[at] <= first:
                    stack[height] = rows[at]
                    height += 1
    return alive


@kernel(f"(i8[:,], i8[], {_PROBLEM})")
def screen(
    columns: Ints,
    cuts: Ints,
    letters: Ints,
    terms: Ints,
    runs: Ints,
    loops: int,
    step: np.uint64,
    p: int,
) -> Flags:
    """Return which columns survive peeling; those that do not are in no kernel vector.

    Columns on different sides of a cut must share no row. Each stretch is first peeled on a few
    shares of its rows, so most columns die with most of their entries never built.
    """
    survives = np.zeros(columns.shape[0], np.bool_)
    shares = min(runs.shape[1] - 2, 3)
    for i in range(cuts.size - 1):
        picked = np.arange(cuts[i], cuts[i + 1])
        for attempt in range(shares + 1):
            share = attempt if attempt < shares else -1
            starts, rows, values, count = assemble(
                columns, picked, share, letters, terms, runs, loops, step, p
            )
            alive, left = _peel(starts, rows, values, count), 0
            for j in range(picked.size):
                if alive[j]:
                    picked[left] = picked[j]
                    left += 1
            picked = picked[:left]
        for j in picked:
            survives[j] = True
    return survives
