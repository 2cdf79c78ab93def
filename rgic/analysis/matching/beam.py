"""Beam search for an assignment that scores well on many small factors."""

from collections import Counter, defaultdict
from collections.abc import Callable, Sequence
from functools import cache
from typing import NamedTuple

EFFORT = 1_000_000
"""About how many factor values one search looks up."""
_WIDEST = 256
_MARGIN = 6.0

NONE = -1
"""A value that any number of variables may take, even where the others must be distinct."""


class Factor(NamedTuple):
    """A score, at most about 1, that depends on the values of a few variables."""

    variables: tuple[int, ...]
    score: Callable[[tuple[int, ...]], float]


def best_assignment(
    choices: Sequence[dict[int, float]], factors: Sequence[Factor], distinct: bool
) -> list[int]:
    """Return a value for each variable. `choices` has each one's values, with their own scores."""
    order, completed = _schedule(len(choices), factors)
    place = {variable: k for k, variable in enumerate(order)}
    load = sum(len(choices[v]) * (1 + len(completed[v]) + len(order) // 50) for v in order)
    width = max(1, min(_WIDEST, EFFORT // max(load, 1)))
    states: list[tuple[float, tuple[int, ...]]] = [(0.0, ())]
    for variable in order:
        ready = [([place[v] for v in f.variables], cache(f.score)) for f in completed[variable]]
        grown = []
        for total, values in states:
            taken = set(values) - {NONE} if distinct else ()
            for value, bonus in choices[variable].items():
                if value not in taken:
                    longer = (*values, value)
                    gain = sum([score(tuple([longer[k] for k in at])) for at, score in ready])
                    grown.append((total + bonus + gain, longer))
        grown.sort(key=lambda state: -round(state[0], 6))
        states = [state for state in grown[:width] if state[0] >= grown[0][0] - _MARGIN]
    return [states[0][1][place[variable]] for variable in range(len(choices))]


def _schedule(count: int, factors: Sequence[Factor]) -> tuple[list[int], dict[int, list[Factor]]]:
    """Order the variables to complete factors early, and list those that each completes."""
    waiting = [set(factor.variables) for factor in factors]
    holding = defaultdict(list)
    pull: Counter[int] = Counter()

    def weigh(k: int, sign: int) -> None:
        """A factor pulls harder once it is begun, and the nearer it is to complete."""
        begun = len(waiting[k]) < len(factors[k].variables)
        for variable in waiting[k]:
            pull[variable] += sign * (100 if begun else 1) * 8 ** max(0, 3 - len(waiting[k]))

    for k, variables in enumerate(waiting):
        weigh(k, 1)
        for variable in variables:
            holding[variable].append(k)
    left, order = list(range(count)), []
    completed: dict[int, list[Factor]] = defaultdict(list)
    while left:
        order.append(variable := max(left, key=pull.__getitem__))
        left.remove(variable)
        for k in holding[variable]:
            weigh(k, -1)
            waiting[k].remove(variable)
            weigh(k, 1)
            if not waiting[k]:
                completed[variable].append(factors[k])
    return order, completed
