"""Gauge anomalies of a set of chiral fields."""

from collections.abc import Iterator
from fractions import Fraction
from itertools import combinations_with_replacement
from math import prod

from rgic.superspace.derive.groups import Abelian, Unitary
from rgic.superspace.derive.theory import Field, Theory


def find_anomalies(theory: Theory) -> Iterator[tuple[str, str]]:
    """Yield, for each anomaly that does not cancel, a gauge coupling and a description."""
    abelian = {g: n for n, g in enumerate(theory.groups) if isinstance(g, Abelian)}
    unitary = {g: n for n, g in enumerate(theory.groups) if isinstance(g, Unitary)}

    def charge(field: Field, group: Abelian) -> Fraction:
        found = field.charges[abelian[group]]
        assert isinstance(found, Fraction)
        return found

    counts = {field: field.generations * theory.size(field) for field in theory.fields}
    sums: list[tuple[str, str, Fraction | int]] = []
    for group, n in unitary.items():
        data = {field: group.data(field.charges[n]) for field in counts}
        copies = {field: count // data[field].dimension for field, count in counts.items()}
        sums.append(
            (group.coupling, f"[{group}]^3", sum(copies[f] * data[f].anomaly for f in data))
        )
        for other in abelian:
            mixed = sum(copies[f] * data[f].dynkin * charge(f, other) for f in data)
            sums.append((other.coupling, f"[{group}]^2 [{other}]", mixed))
        if group.n == 2 and sum(2 * copies[f] * data[f].dynkin for f in data) % 2:
            yield group.coupling, f"the {group} has an odd number of doublets (Witten's anomaly)"
    for three in combinations_with_replacement(abelian, 3):
        name = " ".join(f"[{g}]^{three.count(g)}".removesuffix("^1") for g in dict.fromkeys(three))
        cubic = sum(count * prod(charge(f, g) for g in three) for f, count in counts.items())
        sums.append((three[-1].coupling, name, cubic))
    for one in abelian:
        linear = sum(count * charge(f, one) for f, count in counts.items())
        sums.append((one.coupling, f"[gravity]^2 [{one}]", linear))
    for coupling, name, left in sums:
        if left:
            yield coupling, f"the {name} anomaly does not cancel: the fields give {left}"
