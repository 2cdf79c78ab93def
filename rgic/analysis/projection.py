"""The nearest point that obeys a set of rules, by Gauss-Newton steps.

Distance is counted in each input's standard deviation. The squared distance, chi^2, and the point
itself are the same for any way of writing the rules.
"""

from collections.abc import Callable, Hashable, Sequence
from typing import NamedTuple

import numpy as np
from flint import acb

from rgic.analysis.numbers import Measured, Numbers
from rgic.analysis.spectrum import is_real
from rgic.analysis.sumrules import Rule
from rgic.flow.flow import Flow, Point

Widths = dict[Hashable, float]  # the standard deviation of each input
FAR = 1e9  # the distance to a rule that no input can mend
_STEPS = 20
_HOPELESS = 1e3  # a chi^2 for which one step is accurate enough


class Projection(NamedTuple):
    point: Point
    chi2: float
    rank: int  # of the rules
    across: np.ndarray  # projects a change of the inputs onto the directions that the rules fix


def project(
    flow: Flow, values: Sequence[Measured], rules: list[Rule], widths: Widths
) -> Projection:
    """`values` are those of the flow's generators, with their derivatives by the inputs.

    The first step obeys the linear rules alone. The others, which may have several branches, are
    then met from the same point however they are written.
    """
    shift, steps = np.zeros(len(widths)), list[Projection]()
    linear = [rule for rule in rules if rule.linear]
    for chosen in [linear] * (0 < len(linear) < len(rules)) + [rules] * _STEPS:
        change = dict(zip(widths, (shift * list(widths.values())).tolist(), strict=True))
        point = Point(flow, Numbers(is_real(flow)), _moved(values, change))
        rows, gaps = _system([point.evaluator.scalar(rule.measure) for rule in chosen], widths)
        inverse = np.linalg.pinv(rows, rcond=1e-9)
        before, shift = shift, inverse @ (rows @ shift - gaps)
        if chosen is not rules:
            continue
        across = inverse @ rows
        steps.append(Projection(point, float(shift @ shift), round(np.trace(across)), across))
        if np.linalg.norm(shift - before) <= 1e-6 * np.linalg.norm(shift):
            return steps[-1]._replace(rank=steps[0].rank)
        if steps[0].chi2 > _HOPELESS:
            break
    return steps[0]


def along(x: Measured, projection: Projection, widths: Widths) -> Measured:
    """Return a value at the projected point, with the derivatives that the rules leave it."""
    slope = np.array([x.relative(x.rates.get(key, acb(0))) * w for key, w in widths.items()])
    if x.lacks or not np.isfinite(slope).all():
        return x
    slope -= slope @ projection.across
    pairs = zip(widths.items(), slope.tolist(), strict=True)
    return Measured(x.value, x.size, {key: acb(s / w) * x.size for (key, w), s in pairs if w})


def pull(x: Measured, widths: Widths) -> float:
    """Return how many standard deviations a value is from zero."""
    if x.lacks or x.is_zero:
        return 0.0
    spread = x.spread(widths)
    return min(float(abs(x.value) / spread), FAR) if spread > 0 else FAR


def _moved(values: Sequence[Measured], change: Widths) -> Callable[[int], Measured]:
    def value(g: int) -> Measured:
        x = values[g]
        moved = sum((rate * change[key] for key, rate in x.rates.items()), x.value)
        return Measured(moved, None, x.rates, x.lacks)

    return value


def _system(values: Sequence[Measured], widths: Widths) -> tuple[np.ndarray, np.ndarray]:
    """Return the real and imaginary parts of each gradient and value, in standard deviations."""
    table = np.zeros((len(values) + 1, len(widths) + 1), complex)
    for row, x in zip(table, values, strict=False):
        if not x.lacks and (spread := x.spread(widths)) > 0 and pull(x, widths) < FAR:
            row[:-1] = [complex(x.rates.get(key, acb(0)) * w / spread) for key, w in widths.items()]
            row[-1] = complex(x.value / spread)
    table = np.nan_to_num(np.vstack([table.real, table.imag]), posinf=0, neginf=0)
    return table[:, :-1], table[:, -1]
