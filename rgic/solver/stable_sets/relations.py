"""The relations that a search tries: all of them, or fewer where they are too many."""

import itertools
from collections.abc import Callable, Hashable, Iterator

from rgic.flow.expand import expanded_betas
from rgic.flow.flow import Flow
from rgic.flow.gradings import gradings
from rgic.flow.polynomials import degree
from rgic.solver.stable_sets.branching import Relation
from rgic.solver.stable_sets.subspace import ZERO

_MOST_TIES = 500


def choices(flow: Flow, allowed: set[int]) -> Iterator[tuple[list[Relation], str]]:
    """Yield ever fewer relations, each time with the words for the sets that they cover."""
    variables, kinds = flow.variables, _kinds(flow)
    zeros = [(v, ZERO) for v in sorted(allowed) if v <= variables[v].partner]

    def is_scalar(v: int) -> bool:
        return len(flow.variables_of([variables[v].entry.parameter])) <= 2

    groupings: dict[str, Callable[[int], Hashable]] = {
        "all": kinds.__getitem__,
        "those that tie no components of matrices": lambda v: kinds[v] if is_scalar(v) else -1 - v,
        "those of the form x = 0": lambda v: v,
    }
    previous = None
    for words, group_of in groupings.items():
        groups: dict[Hashable, list[int]] = {}
        for v in sorted(allowed):
            groups.setdefault(group_of(v), []).append(v)
        pairs = (pair for group in groups.values() for pair in itertools.combinations(group, 2))
        distinct = (p for p in pairs if list(p) <= sorted(variables[v].partner for v in p))
        ties = list(itertools.islice(distinct, _MOST_TIES + 1))
        if len(ties) <= _MOST_TIES and ties != previous:
            yield zeros + ties, words
        previous = ties


def _kinds(flow: Flow) -> list[int]:
    """Number the variables so that only those with the same number can sensibly be tied.

    They have equal grades, up to phases, or else betas of the same form. A tie between other
    grades holds for every ratio or for none, and equates quantities of different dimensions.
    """
    partners = [variable.partner for variable in flow.variables]
    weights = [grading.weights for grading in gradings(flow)]
    kinds = list(range(len(partners)))

    def root(v: int) -> int:
        while kinds[v] != v:
            v = kinds[v]
        return v

    first: dict[Hashable, int] = {}
    for v, beta in enumerate(expanded_betas(flow, 1)):
        grade = tuple(w.get(v, 0) + w.get(partners[v], 0) for w in weights)
        terms = beta.terms if beta else ()
        form = sorted((degree(m), len(m), dict(m).get(v, 0)) for m in terms)
        for key in (("grade", grade), ("form", *form)):
            low, high = sorted((root(first.setdefault(key, v)), root(v)))
            kinds[high] = low
    return [root(v) for v in range(len(kinds))]
