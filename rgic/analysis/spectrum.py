"""Values at one scale, and the point of a flow that they give."""

from collections.abc import Hashable
from dataclasses import dataclass, field
from typing import NamedTuple

from flint import acb

from rgic.analysis.numbers import Measured, Numbers, as_complex, lacking
from rgic.flow.flow import Entry, Flow, Members, Point
from rgic.language import ir
from rgic.language.printer import print_expression

Key = Entry | int  # a component, or the generator of a rename or a symbol
_NOTABLE = 0.1  # a change by the simplifications, against the parameter's largest entry


class Given(NamedTuple):
    value: complex
    error: float = 0.0


@dataclass
class Spectrum:
    name: str
    scale: float | None
    given: dict[Key, Given] = field(default_factory=dict)
    absent: dict[Entry, frozenset[str]] = field(default_factory=dict)  # what a file lacks for it
    warnings: list[str] = field(default_factory=list)

    @property
    def uncertain(self) -> bool:
        return any(given.error for given in self.given.values())


class Located:
    """A spectrum as a point of a flow. Components that the flow ties together take their mean.

    With `track`, values carry their derivatives by the inputs. An input is the real or the
    imaginary part of a class of tied components, of a rename or of a symbol.
    """

    def __init__(self, flow: Flow, spectrum: Spectrum, track: bool) -> None:
        self.flow, self.spectrum, self._track = flow, spectrum, track
        self.inputs: dict[Hashable, Given] = {}
        self._open: set[int] = set()
        self.values = [self._variable(g) for g in range(flow.unit)]

    def point(self, flow: Flow) -> Point:
        """Return the point in a flow that may have more abbreviations."""
        return Point(flow, Numbers(is_real(flow)), self.values.__getitem__)

    def widths(self, tolerance: float) -> dict[Hashable, float]:
        """Return each input's standard deviation: its own, with a share of its size added."""
        return {k: abs(g.error + 1j * tolerance * abs(g.value)) for k, g in self.inputs.items()}

    def changes(self) -> list[str]:
        """Warn of each parameter that the simplifications change notably."""
        point, largest, found = self.point(self.flow), dict[str, float](), {}
        entries = {k: g.value for k, g in self.spectrum.given.items() if isinstance(k, Entry)}
        for entry, value in entries.items():
            largest[entry.parameter] = max(largest.get(entry.parameter, 0), abs(value))
        for entry, value in entries.items():
            used = as_complex(point.entry(entry))
            if used is not None and abs(used - value) > _NOTABLE * largest[entry.parameter]:
                name = print_expression(entry.expression(self.flow.scope))
                found[entry.parameter] = (
                    f"{name} is given as {_short(value)}, but the model takes {_short(used)}"
                )
        return list(found.values())

    def _variable(self, g: int) -> Measured:
        flow = self.flow
        variable = flow.variables[g] if g < len(flow.variables) else None
        if g in self.spectrum.given:
            return self._input(g, self.spectrum.given[g], variable is None or variable.partner == g)
        if variable is None or g in self._open:
            return lacking([self._name(g)])
        if variable.entry.conjugate:
            return self._variable(variable.partner).conjugate()
        self._open.add(g)
        value = Measured(1)
        for members, exponent in variable.powers:
            value = value * self._component(members) ** exponent
        self._open.remove(g)
        return Measured(value.value, None, value.rates, value.lacks)

    def _name(self, g: int) -> str:
        """Name what is absent: a whole matrix, if the point has no part of it."""
        node = self.flow.generators[g]
        if isinstance(node, ir.Index):
            parameter = self.flow.variables[g].entry.parameter
            if self.spectrum.given.keys().isdisjoint(self.flow.components(parameter)):
                return parameter
        return print_expression(node)

    def _component(self, members: Members) -> Measured:
        first = members[0][1]
        if first.conjugate:
            return self._component(tuple((s, e.conjugated()) for s, e in members)).conjugate()
        found = []
        for sign, entry in members:
            if given := self.spectrum.given.get(entry._replace(conjugate=False)):
                value = given.value.conjugate() if entry.conjugate else given.value
                found.append(Given(sign * value, given.error))
        if found:
            mean = Given(sum(g.value / len(found) for g in found), max(g.error for g in found))
            return self._input(first, mean, (1, first.conjugated()) in members)
        if first in self.spectrum.absent:
            return lacking(self.spectrum.absent[first])
        return Point(self.flow, Numbers(), self._variable).entry(first)

    def _input(self, key: Key, given: Given, real: bool) -> Measured:
        directions = {(key, "re"): acb(1)} | ({} if real else {(key, "im"): acb(1j)})
        self.inputs.update(dict.fromkeys(directions, given))
        value = given.value.real if real else given.value
        return Measured(value, None, dict(directions.items()) if self._track else None)


def is_real(flow: Flow) -> bool:
    return all(variable.partner == g for g, variable in enumerate(flow.variables))


def _short(value: complex) -> str:
    return f"{value:.4g}" if value.imag else f"{value.real:.4g}"
