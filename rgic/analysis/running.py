"""Run a spectrum to another scale, and follow the invariants on the way."""

import math
from dataclasses import dataclass

import numpy as np

from rgic.analysis.evaluation import Invariants
from rgic.analysis.integration import Rates, integrate
from rgic.analysis.numbers import Measured, Numbers, lacking
from rgic.analysis.spectrum import Located, Spectrum, is_real
from rgic.errors import RgicError, Span
from rgic.flow.flow import Point
from rgic.flow.preservation import require_preserved

_SAMPLES = 65


@dataclass(frozen=True)
class Drift:
    """A change counts against the leading order's terms, at whichever end they are larger."""

    start: Measured
    end: Measured
    changes: list[float]  # signed, at each scale
    drift: float  # the largest change
    leading: float  # the same for the leading order alone


@dataclass(frozen=True)
class Run:
    name: str
    loops: int
    target: float
    scales: np.ndarray
    values: dict[str, np.ndarray]  # of each variable that runs
    drifts: dict[str, Drift]
    pole: tuple[float, str] | None  # its scale, and the variable that drives it
    warnings: list[str]


def run_to(invariants: Invariants, spectrum: Spectrum, target: float, loops: int) -> Run:
    """Run whatever the spectrum determines."""
    flow = invariants.flow
    if spectrum.scale is None:
        raise RgicError("the point has no scale", Span(spectrum.name), "add scale = 1000")
    require_preserved(flow, loops)
    located = Located(flow, spectrum, False)
    rates = Rates(flow, located.values, loops)
    warnings = [*spectrum.warnings, *located.changes(), *_left_out(rates, located, loops)]
    path = integrate(rates, math.log(spectrum.scale), math.log(target), _SAMPLES)
    history, phases = [], list[float]()
    for state in path.states:
        values = [lacking(x.lacks or ["parameters that can run"]) for x in located.values]
        values[len(flow.variables) :] = located.values[len(flow.variables) :]
        for g, x in zip(rates.running, state.tolist(), strict=True):
            values[flow.variables[g].partner], values[g] = Measured(x.conjugate()), Measured(x)
        algebra = Numbers(is_real(flow), phases)
        history.append(invariants.at(Point(flow, algebra, values.__getitem__)))
        phases = algebra.phases
    scales = np.exp(path.times)
    scales[0], scales[-1] = spectrum.scale, scales[-1] if path.pole else target
    names = [flow.variables[g].name for g in rates.running]
    return Run(
        spectrum.name,
        loops,
        target,
        scales,
        dict(zip(names, path.states.T, strict=True)),
        {name: _drift([values[name] for values in history]) for name in history[0]},
        path.pole and (math.exp(path.pole[0]), flow.variables[path.pole[1]].name),
        warnings,
    )


def _left_out(rates: Rates, located: Located, loops: int) -> list[str]:
    variables = located.flow.variables
    if not (left := [variables[g].name for g in rates.needs if g not in rates.running]):
        return []
    lacks = sorted({what for value in located.values for what in value.lacks})
    unknown = sorted({variables[g].entry.parameter for g in rates.unknown})
    causes = [f"the point lacks {_few(lacks)}"] * bool(lacks)
    causes += [f"the beta of {_few(unknown)} is not given through {loops} loops"] * bool(unknown)
    if not rates.running:
        raise RgicError(f"nothing can run: {', and '.join(causes)}", Span(located.spectrum.name))
    return [f"{', and '.join(causes)}, so {_few(left)} cannot run"]


def _few(names: list[str]) -> str:
    return ", ".join(names[:12]) + f" and {len(names) - 12} more" * (len(names) > 12)


def _drift(history: list[list[Measured]]) -> Drift:
    if (start := history[0][-1]).lacks:
        return Drift(start, start, [], 0.0, 0.0)
    known = [orders if not orders[-1].lacks else history[0] for orders in history]
    changes = [_change(history[0], orders, -1) for orders in known]
    alone = max(abs(_change(history[0], orders, 0)) for orders in known)
    return Drift(start, history[-1][-1], changes, max(map(abs, changes)), alone)


def _change(start: list[Measured], now: list[Measured], order: int) -> float:
    larger = now[0] if now[0].size > start[0].size else start[0]
    change = larger.relative(now[order].value - start[order].value)
    size = math.hypot(change.real, change.imag)
    return math.copysign(size, change.real) if math.isfinite(size) else 1e300
