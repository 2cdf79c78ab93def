"""How the matrix parameters depend on each other: their blocks and their sectors."""

from collections.abc import Iterable

from rgic.flow.flow import Flow
from rgic.solver.words import Alphabet


def lowest_block(flow: Flow, matrices: set[str]) -> set[str]:
    """Return those matrices whose betas need, however indirectly, only those that need them."""
    scope = flow.scope
    direct = {name: scope.parameters_in(scope.betas[name, 1].value) for name in scope.parameters}
    reach = {}
    for name in matrices:
        found, stack = {name}, [name]
        while stack:
            stack += (fresh := direct[stack.pop()] - found)
            found |= fresh
        reach[name] = found & matrices
    return {name for name in matrices if all(name in reach[other] for other in reach[name])}


def sectors(alphabet: Alphabet, matrices: Iterable[str]) -> list[set[str]]:
    """Group the matrices that are joined through their index spaces."""
    groups: list[tuple[set[str], set[int]]] = []
    for name in matrices:
        ends = (end for x in alphabet.letters if x.parameter == name for end in (x.left, x.right))
        names, spaces = {name}, {end.space for end in ends if end}
        for group in [group for group in groups if group[1] & spaces]:
            groups.remove(group)
            names, spaces = names | group[0], spaces | group[1]
        groups.append((names, spaces))
    return [names for names, _ in groups]
