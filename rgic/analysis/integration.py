"""Integrate a flow in t = log(scale), as far as it goes."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.integrate import DOP853, OdeSolution

from rgic.analysis.numbers import LOOP_FACTOR, Measured, Numbers, as_complex
from rgic.errors import LimitError
from rgic.flow.expand import expanded_betas
from rgic.flow.flow import Flow, Point
from rgic.flow.polynomials import degree
from rgic.kernels.rates import polynomial_values

_PRECISION = 3e-14
_STEPS = 20_000
_DEGREE = 1000
_HUGE = 1e100
_STALLED = 1e-8  # a step in t


class Rates:
    """The compiled right-hand side, for those variables that the known ones can run.

    The state holds `running`: no conjugates, since those follow.
    """

    def __init__(self, flow: Flow, values: Sequence[Measured], loops: int) -> None:
        self.flow, self.start = flow, [as_complex(value) for value in values]
        betas = [expanded_betas(flow, order) for order in range(1, loops + 1)]
        own = [g for g, variable in enumerate(flow.variables) if not variable.entry.conjugate]
        self.unknown = [g for g in own if any(order[g] is None for order in betas)]
        self.needs = {
            g: {g} | {h for b in betas for part in b[g] or () for m in part for h, _ in m}
            for g in own
        }
        self.running = self._closed([g for g in own if g not in self.unknown])
        self._partners = np.array([flow.variables[g].partner for g in self.running], int)
        self._real = self._partners == self.running
        # A variable that divides its beta never changes sign, however small it gets.
        self.proportional = np.array(
            [all(g in dict(m) for b in betas for m in (b[g] or [{}])[0]) for g in self.running],
            bool,
        )
        self._x = np.array([x or 0 for x in [*self.start, 1j]], complex)
        point = Point(flow, Numbers(), values.__getitem__)
        rows, coefficients, starts, factors = [], [], [0], list[int]()
        for order, expanded in enumerate(betas, 1):
            for row, beta in enumerate(expanded[g] for g in self.running):
                assert beta is not None
                below = as_complex(point.polynomial(beta.denominator) ** -1)
                if below is None or any(degree(monomial) > _DEGREE for monomial in beta.terms):
                    name = flow.variables[self.running[row]].name
                    raise LimitError(
                        f"the beta of {name} is singular here, or of too high a degree"
                    )
                for monomial, coefficient in beta.terms.items():
                    rows.append(row)
                    coefficients.append(_float(coefficient) * LOOP_FACTOR**order * below)
                    factors += [g for g, n in monomial for _ in range(n)]
                    starts.append(len(factors))
        self._terms = [np.array(rows, np.int64), np.array(coefficients, complex)]
        self._terms += [np.array(starts, np.int64), np.array(factors, np.int64)]

    def _closed(self, running: list[int]) -> list[int]:
        running = [g for g in running if self.start[g] is not None]
        known = {h for g in running for h in (g, self.flow.variables[g].partner)}
        known |= {g for g in self.flow.symbols.values() if self.start[g] is not None}
        kept = [g for g in running if self.needs[g] <= known | {self.flow.unit}]
        return running if kept == running else self._closed(kept)

    def __call__(self, t: float, state: np.ndarray) -> np.ndarray:
        self._x[self._partners], self._x[self.running] = state.conj(), state
        rates = np.zeros(len(state), complex)
        rows, coefficients, starts, factors = self._terms
        polynomial_values(rows, coefficients, starts, factors, self._x, rates)
        rates.imag[self._real] = 0
        return rates


@dataclass(frozen=True)
class Path:
    """The states at evenly spaced times. At a pole they stop a little short of it."""

    times: np.ndarray
    states: np.ndarray  # by time and running variable
    pole: tuple[float, int] | None  # its time, and the variable that drives it


def integrate(rates: Rates, start: float, end: float, samples: int) -> Path:
    first = np.array([rates.start[g] for g in rates.running], complex)
    with np.errstate(all="ignore"):
        times, pieces, last = _steps(rates, first, start, end)
        pole = None if times[-1] == end else (times[-1], _culprit(rates, first, last))
    if not pieces:
        return Path(np.array([start]), first[None], pole)
    grid = np.linspace(start, start + 0.99 * (times[-1] - start) if pole else end, samples)
    return Path(grid, OdeSolution(times, pieces)(grid).T, pole)


def _steps(
    rates: Rates, first: np.ndarray, start: float, end: float
) -> tuple[list[float], list[Any], np.ndarray]:
    times, pieces, last = [start], list[Any](), first
    if start == end or not (abs(rates(start, first)) < _HUGE**1.5).all():
        return times, pieces, last
    solver = DOP853(rates, start, first, end, rtol=_PRECISION, atol=_floors(rates, first))
    while solver.status == "running":
        if len(pieces) == _STEPS:
            message = f"the flow needs more than {_STEPS:,} steps to pass {math.exp(solver.t):.3g}"
            raise LimitError(message, None, "it is stiff or oscillates fast; run a shorter way")
        solver.step()
        if solver.status == "failed" or not (abs(solver.y) < _HUGE * (1 + abs(first))).all():
            break
        times, last = [*times, solver.t], solver.y
        pieces.append(solver.dense_output())
        if solver.step_size < _STALLED and (abs(last) > 100 * abs(first)).any() and pieces[50:]:
            break
    return times, pieces, last


def _floors(rates: Rates, first: np.ndarray) -> np.ndarray:
    """Return absolute tolerances: far below each value, or below the others of its parameter."""
    names = np.array([rates.flow.variables[g].entry.parameter for g in rates.running])
    sizes = abs(first)
    scales = np.array([sizes[names == name].max() for name in names])
    scales[scales == 0] = sizes[sizes > 0].min(initial=1)
    floors = _PRECISION * 1e-3 * np.maximum(sizes, 1e-6 * scales)
    return np.maximum(np.where(rates.proportional, 0, floors), 1e-290)


def _culprit(rates: Rates, first: np.ndarray, last: np.ndarray) -> int:
    """Return, of the variables that blow up, the one whose beta needs the fewest others."""
    speed = np.nan_to_num((rates(0, last) / last), posinf=_HUGE, neginf=_HUGE)
    growing = (abs(last) > 10 * abs(first)) & (abs(speed) > 1e-3 * abs(speed).max())
    chosen = np.flatnonzero(growing) if growing.any() else [int(abs(speed).argmax())]
    return min((rates.running[i] for i in chosen), key=lambda g: len(rates.needs[g]))


def _float(value: Any) -> float:
    try:
        return float(value)
    except OverflowError:
        raise LimitError("a coefficient of a beta is too large to integrate") from None
