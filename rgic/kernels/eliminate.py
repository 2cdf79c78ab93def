"""The kernel of a sparse matrix modulo p, by elimination with Markowitz pivots."""

import numpy as np

from rgic.kernels.base import Ints, add, grown, helper, kernel, mul, power


@helper
def _push(links: Ints, heads: Ints, key: int, item: int) -> None:
    """Put an item on the linked list heads[key]. links[0] is the first free place in `links`."""
    at = links[0]
    links[at], links[at + 1], heads[key], links[0] = item, heads[key], at, at + 2


@kernel("(i8[], i8[], i8[], i8, i8)")
def sparse_nullspace(starts: Ints, rows: Ints, values: Ints, count: int, p: int) -> Ints:
    """Return a basis of the kernel, one vector to a row.

    Column j has values[s] in rows[s] for starts[j] <= s < starts[j + 1], with no row twice;
    values that are not positive are ignored. There are `count` rows. Each pivot is taken from a
    shortest row, in the column with the fewest entries.
    """
    n = starts.size - 1
    length, begin = np.zeros(count, np.int64), np.zeros(count + 1, np.int64)
    for s in range(rows.size):
        begin[rows[s] + 1] += 2
    for i in range(count):
        begin[i + 1] += begin[i]
    pool, used = np.empty(4 * rows.size + 2, np.int64), begin[count]  # pairs: column, value
    links = np.ones(4 * (rows.size + count) + 2, np.int64)
    # These lists are never pruned: an item is checked when it is taken.
    in_column, of_length = np.zeros(n, np.int64), np.zeros(n + 1, np.int64)
    weight = np.zeros(n, np.int64)
    for j in range(n):
        for s in range(starts[j], starts[j + 1]):
            if values[s] > 0:
                at = begin[rows[s]] + 2 * length[rows[s]]
                pool[at], pool[at + 1] = j, values[s]
                length[rows[s]] += 1
                weight[j] += 1
                _push(links, in_column, j, rows[s])
    for i in range(count):
        _push(links, of_length, length[i], i)
    room = length.copy()
    pivots, merged = np.empty((n, 3), np.int64), np.empty(2 * n, np.int64)
    rank, shortest = 0, 1
    while shortest <= n and rank < n:
        link = of_length[shortest]
        if link == 0:
            shortest += 1
            continue
        lead, of_length[shortest] = links[link], links[link + 1]
        if length[lead] != shortest:
            continue
        first, end = begin[lead], begin[lead] + 2 * shortest
        best, length[lead] = first, 0
        for at in range(first, end, 2):
            weight[pool[at]] -= 1
            if weight[pool[at]] < weight[pool[best]]:
                best = at
        column, scale = pool[best], p - power(pool[best + 1], p - 2, p)
        for at in range(first, end, 2):
            pool[at + 1] = mul(scale, pool[at + 1], p)  # the pivot becomes -1
        pivots[rank, 0], pivots[rank, 1], pivots[rank, 2] = column, first, end
        rank += 1
        link = in_column[column]
        while link:
            row, link = links[link], links[link + 1]
            a, a_end, factor = begin[row], begin[row] + 2 * length[row], 0
            for at in range(a, a_end, 2):
                if pool[at] == column:
                    factor = pool[at + 1]
            if factor == 0:
                continue
            links = grown(links, links[0] + end - first + 2)
            b, size = first, 0
            while a < a_end or b < end:
                mine, theirs = pool[a] if a < a_end else n, pool[b] if b < end else n
                j, value = min(mine, theirs), 0
                if mine == j:
                    value, a = pool[a + 1], a + 2
                else:
                    weight[j] += 1
                    _push(links, in_column, j, row)
                if theirs == j:
                    value, b = add(value, mul(factor, pool[b + 1], p), p), b + 2
                if value:
                    merged[size], merged[size + 1], size = j, value, size + 2
                else:
                    weight[j] -= 1
            length[row] = size // 2
            if length[row] > room[row]:
                begin[row], room[row], used = used, size, used + 2 * size
                pool = grown(pool, used)
            for at in range(size):
                pool[begin[row] + at] = merged[at]
            _push(links, of_length, length[row], row)
            shortest = max(min(shortest, length[row]), 1)
    basis, bound = np.zeros((n - rank, n), np.int64), np.zeros(n, np.bool_)
    for k in range(rank):
        bound[pivots[k, 0]] = True
    vector = 0
    for free in range(n):
        if not bound[free]:
            basis[vector, free] = 1
            for k in range(rank - 1, -1, -1):
                value = 0
                for at in range(pivots[k, 1], pivots[k, 2], 2):
                    if basis[vector, pool[at]]:
                        value = add(value, mul(pool[at + 1], basis[vector, pool[at]], p), p)
                basis[vector, pivots[k, 0]] = value
            vector += 1
    return basis
