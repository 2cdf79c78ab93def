"""Invariants and sum rules on one spectrum."""

import itertools
from collections.abc import Sequence
from dataclasses import dataclass, replace

from flint import arb

from rgic.analysis.fit import Fit, fit, loosened
from rgic.analysis.incomplete import rules_without
from rgic.analysis.numbers import Measured
from rgic.analysis.spectrum import Located, Spectrum
from rgic.analysis.sumrules import Prediction, obeys
from rgic.flow.definitions import define, parse_definitions
from rgic.flow.flow import Flow, Point
from rgic.language.parser import parse_expression
from rgic.result import ResultData


class Invariants:
    """The invariants of a result, ready to be evaluated."""

    def __init__(self, flow: Flow, data: ResultData) -> None:
        self.data, self.flow = data, define(flow, parse_definitions(data.definitions))
        self._orders = {i.name: list(map(parse_expression, i.orders)) for i in data.invariants}

    def at(self, point: Point) -> dict[str, list[Measured]]:
        """Return I0, I0 + k I1, and so on, for each invariant."""
        k = Measured(1 / (16 * arb.pi() ** 2))
        return {
            name: list(
                itertools.accumulate(point.evaluator.scalar(x) * k**n for n, x in enumerate(orders))
            )
            for name, orders in self._orders.items()
        }


@dataclass(frozen=True)
class Evaluated:
    located: Located
    values: dict[str, Measured]
    fits: list[Fit]  # best first
    undecided: list[str]  # says which scenarios the rules cannot tell apart
    warnings: list[str]


class Evaluator:
    """Evaluates the same invariants and scenarios on any number of spectra."""

    def __init__(
        self, invariants: Invariants, predictions: Sequence[Prediction], tolerance: float
    ) -> None:
        self.invariants, self.predictions, self.tolerance = invariants, predictions, tolerance
        self._obeys: dict[tuple[str, str], bool] = {}
        self._by_missing: dict[frozenset[int], Sequence[Prediction]] = {frozenset(): predictions}

    def on(self, spectrum: Spectrum) -> Evaluated:
        flow = self.invariants.flow
        located = Located(flow, spectrum, spectrum.uncertain or bool(self.predictions))
        plain = located if spectrum.uncertain else Located(flow, spectrum, False)
        values = {name: x[-1] for name, x in self.invariants.at(plain.point(flow)).items()}
        loose = loosened(located) if self.predictions else []
        missing = frozenset(g for g in range(len(flow.variables)) if located.values[g].lacks)
        fits = [fit(each, located, loose, self.tolerance) for each in self._adapted(missing)]
        fits.sort(key=lambda each: (each.rank, len(each.prediction.boundary.free)))
        warnings = [*spectrum.warnings, *located.changes()]
        if lacks := sorted({what for value in located.values for what in value.lacks}):
            warnings.append(f"the point lacks {', '.join(lacks)}")
        return Evaluated(located, values, fits, self._undecided(fits), warnings)

    def _adapted(self, missing: frozenset[int]) -> Sequence[Prediction]:
        if missing not in self._by_missing:
            self._by_missing[missing] = [
                replace(each, rules=each.rules + rules_without(each, missing))
                for each in self.predictions
            ]
        return self._by_missing[missing]

    def _undecided(self, fits: Sequence[Fit]) -> list[str]:
        alive = [each.prediction for each in fits if each.verdict != "excluded"]
        notes = []
        if alive[1:]:
            names = ", ".join(prediction.name for prediction in alive)
            notes.append(f"The rules cannot tell these apart on this point: {names}.")
        for first in alive[:3]:
            wider = [p.name for p in self.predictions if self._within(first, p)]
            if wider:
                notes.append(
                    f"Every point of {first.name} also obeys the rules of {', '.join(wider)}."
                )
        return notes

    def _within(self, first: Prediction, second: Prediction) -> bool:
        key = first.name, second.name
        if key not in self._obeys:
            self._obeys[key] = (
                first.name != second.name and bool(second.rules) and obeys(first, second)
            )
        return self._obeys[key]
