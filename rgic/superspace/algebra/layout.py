"""Arrange a sum as a physicist would write it: spinor chains in order, with the usual heights."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from rgic.canonical.indexed import Index
from rgic.canonical.permutations import sorting_sign
from rgic.superspace.algebra.objects import (
    DOTTED,
    EPS,
    INVARIANTS,
    LORENTZ,
    SIGMA,
    SPINOR,
    SQRT2,
    Factor,
    I,
    Kind,
    Role,
)
from rgic.superspace.algebra.rules import Number, joined
from rgic.superspace.algebra.simplify import complexity
from rgic.superspace.algebra.terms import Monomial, Sum, theta_degree


class Written(NamedTuple):
    name: str
    kind: Kind
    up: bool


class Atom(NamedTuple):
    """A name with indices, inside operators listed from the innermost, to a power."""

    name: str
    indices: tuple[Written, ...] = ()
    operators: tuple[tuple[str, Written | None], ...] = ()
    power: int = 1


Line = list[tuple[Number, list[Atom]]]
Names = Callable[[Kind], Iterator[str]]


def lay_out(terms: Sum, free: Mapping[str, bool], names: Names) -> Line:
    """Return the terms for printing. `free` says which free indices are up."""
    return [_Term(m, free, names).written(terms[m]) for m in sorted(terms, key=_reading_order)]


def _reading_order(monomial: Monomial) -> tuple[Any, ...]:
    constants, factors = monomial
    i, j = theta_degree(factors)
    symbols = [(head.key, -power) for head, power in constants if head not in (I, SQRT2)]
    fields = [head for head, _ in factors if head not in INVARIANTS]
    numbers = [head.key for head, _ in constants]
    partials = sum(head.partials for head in fields)
    return i + j, j, symbols, partials, [h.key for h in fields], complexity(monomial), numbers


def _spinor_indices(factor: Factor) -> list[Index]:
    return [x for x, kind in zip(factor[1], factor[0].kinds, strict=True) if kind is not LORENTZ]


def _chains(factors: Sequence[Factor]) -> list[list[int]]:
    """Group the factors that spinor dummies join, each group from an undotted end if it has one."""
    held = [_spinor_indices(factor) for factor in factors]
    links = [
        [j for j, theirs in enumerate(held) if any(joined(x, y) for x in ours for y in theirs)]
        for ours in held
    ]

    def start(k: int) -> tuple[Any, ...]:
        head, indices = factors[k]
        ends = [
            kind
            for x, kind in zip(indices, head.kinds, strict=True)
            if kind is not LORENTZ and (isinstance(x, str) or len(held[k]) == 1)
        ]
        return len(links[k]) > 1, SPINOR not in ends, k

    chains: list[list[int]] = []
    seen: set[int] = set()
    for first in sorted(range(len(factors)), key=start):
        chain, waiting = [], [first]
        while waiting:
            if (k := waiting.pop()) not in seen:
                seen.add(k)
                chain.append(k)
                waiting += reversed(links[k])
        chains += [chain] if chain else []

    def place(chain: list[int]) -> tuple[Any, ...]:
        roles = {factors[k][0].field.role for k in chain}
        if not roles - {Role.METRIC, Role.INVARIANT}:
            return 0, min(chain)
        if Role.COORDINATE in roles:
            return 1, min(k for k in chain if factors[k][0].field.role is Role.COORDINATE)
        return 2 + bool(held[chain[0]]), min(k for k in chain if factors[k][0] is not SIGMA)

    return sorted(chains, key=place)


class _Term:
    def __init__(self, monomial: Monomial, free: Mapping[str, bool], names: Names) -> None:
        self.constants, factors = monomial
        order = [k for chain in _chains(factors) for k in chain]
        self.sign = sorting_sign([k for k in order if factors[k][0].odd])
        self.factors = [factors[k] for k in order]
        self.up: dict[Index, bool] = dict(free.items())
        self.names: dict[Index, str] = {name: name for name in free}
        self.unused = {kind: (n for n in names(kind) if n not in free) for kind in Kind}
        self._choose_heights()

    def written(self, coefficient: Number) -> tuple[Number, list[Atom]]:
        powers = dict(self.constants)
        i_power = powers.pop(I, 0) + sum(head is EPS for head, _ in self.factors)
        atoms = [Atom("I")] * (i_power % 2)
        for head, power in powers.items():
            atoms.append(Atom(head.field.name, (), (("conj", None),) * head.field.wrapped, power))
        for atom in map(self._atom, self.factors):
            if atoms and atoms[-1]._replace(power=1) == atom:
                atom = atom._replace(power=atoms.pop().power + 1)
            atoms.append(atom)
        return coefficient * self.sign * (-1) ** (i_power // 2), atoms

    def _choose_heights(self) -> None:
        for head, indices in self.factors:
            if head is SIGMA:
                barred = next((self.up[x] for x in indices[1:] if x in self.up), False)
                for index, kind in zip(indices, head.kinds, strict=True):
                    self._set(index, kind, barred or kind is LORENTZ)
        for head, indices in self.factors:
            for index, kind in zip(indices, head.kinds, strict=True):
                self._set(index, kind, kind is not DOTTED)

    def _set(self, index: Index, kind: Kind, up: bool) -> None:
        if isinstance(index, int) and index not in self.up:
            self.up[index], self.up[-index] = up, not up
            self.sign *= -1 if kind is not LORENTZ and up != (index > 0) else 1

    def _write(self, index: Index, kind: Kind) -> Written:
        if isinstance(index, int) and index not in self.names:
            self.names[index] = self.names[-index] = next(self.unused[kind])
        return Written(self.names[index], kind, self.up[index])

    def _atom(self, factor: Factor) -> Atom:
        head, indices = factor
        field, own = head.field, len(indices) - head.partials
        loose = [x for x in indices[own:] if not any(joined(x, y) for y in indices[own:])]
        partials = [self._write(index, LORENTZ) for index in loose]
        written = list(map(self._write, indices[:own], head.kinds))
        if field.role is Role.METRIC:
            return self._metric(*written)
        if head is SIGMA and written[1].up and written[2].up:
            return Atom("sigmabar", (written[0], written[2], written[1]))
        operators: list[tuple[str, Written | None]] = [("conj", None)] * field.wrapped
        for name, count in (("Dbar", head.dbar), ("D", head.d)):
            if count:
                operators.append((name, written.pop()) if count == 1 else (f"{name}2", None))
        operators += [("box", None)] * ((head.partials - len(loose)) // 2)
        operators += [("partial", index) for index in reversed(partials)]
        operators += [("lowest", None)] * head.lowest
        return Atom(field.name, tuple(written), tuple(operators))

    def _metric(self, one: Written, two: Written) -> Atom:
        if one.name > two.name:
            one, two = two, one
            self.sign *= 1 if one.kind is LORENTZ else -1
        if one.kind is not LORENTZ and not two.up:
            self.sign = -self.sign
        if one.up != two.up:
            return Atom("delta", (one, two) if one.up else (two, one))
        return Atom("eta" if one.kind is LORENTZ else "eps", (one, two))
