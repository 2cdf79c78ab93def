"""Lone rows against dense ranks."""

import random

from flint import fmpz_mat

from rgic.flow.typos.lone_rows import _core, forced_zeros, lone_rows


def test_lone_rows_are_those_whose_removal_lowers_the_rank():
    rng, found = random.Random(0), 0
    for _ in range(300):
        rows = [
            {u: rng.choice([-1, 1, 1, 2]) for u in rng.sample(range(6), rng.randint(1, 3))}
            for _ in range(rng.randint(1, 8))
        ]

        def rank(rows):
            return fmpz_mat(len(rows), 6, [row.get(u, 0) for row in rows for u in range(6)]).rank()

        core, lone = _core(rows), lone_rows(rows)
        assert [n for n in sorted(lone) if n in core] == [
            n for n in core if rank(rows[:n] + rows[n + 1 :]) < rank(rows)
        ]
        for n, solution in lone.items():
            among = core if n in core else range(len(rows))
            values = [sum(c * solution.get(u, 0) for u, c in rows[m].items()) for m in among]
            assert values == [m == n for m in among]
        assert forced_zeros(rows) == {u for u in range(6) if rank([*rows, {u: 1}]) == rank(rows)}
        found += len(lone)
    assert found > 100
