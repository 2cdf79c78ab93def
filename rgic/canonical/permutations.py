"""Small things about permutations."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any


def cycles(permutation: Mapping[str, str]) -> str:
    """Write a permutation in cycles, as in `(x1 x2)(x3 x4 x5)`; the identity is `()`."""
    seen: set[str] = set()
    text = ""
    for name in permutation:
        cycle = []
        while name not in seen:
            seen.add(name)
            cycle.append(name)
            name = permutation[name]
        if len(cycle) > 1:
            text += f"({' '.join(cycle)})"
    return text or "()"


def orbits(names: Iterable[str], generators: Sequence[Mapping[str, str]]) -> list[list[str]]:
    """Return the orbits of the names, each and all in the order given."""
    place = {name: k for k, name in enumerate(names)}
    found = []
    seen: set[str] = set()
    for name in place:
        if name not in seen:
            seen.add(name)
            orbit = [name]
            for member in orbit:
                fresh = {generator.get(member, member) for generator in generators} - seen
                seen |= fresh
                orbit += fresh
            found.append(sorted(orbit, key=place.__getitem__))
    return found


def sorting_sign(values: Sequence[Any]) -> int:
    """Return the sign of the permutation that sorts distinct values."""
    inversions = sum(a > b for k, a in enumerate(values) for b in values[k + 1 :])
    return -1 if inversions % 2 else 1
