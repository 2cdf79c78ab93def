"""How well a point obeys a scenario's rules, and the scenario's parameters that fit it best.

Each input may be off by its uncertainty and by a tolerance, which stands for the higher loops.
chi^2 is the squared distance, in those units, to the nearest point that obeys every rule. To first
order it is the same for any way of writing the rules, and so are the fitted parameters.
"""

import math
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass
from fractions import Fraction

import numpy as np
from flint import acb, arb

from rgic.analysis.boundary import unmarked
from rgic.analysis.numbers import Measured, Numbers, as_complex, lacking
from rgic.analysis.spectrum import Located
from rgic.analysis.sumrules import Prediction, Rule
from rgic.flow.expand import expanded_betas

TOLERANCE = 0.02
_THREE_SIGMA = 0.0027
_CHANCE = 0.3  # the mismatch of a rule that has no reason to hold
_EXACT = 1e-7  # a smaller mismatch is rounding
_PLANCK_MASS = 1.22e19


@dataclass(frozen=True)
class Residual:
    rule: Rule
    value: Measured
    pull: float  # in standard deviations, the tolerance included


@dataclass(frozen=True)
class Fit:
    prediction: Prediction
    residuals: list[Residual]
    chi2: float
    tested: int  # independent rules that the point determines
    mismatch: float  # the typical relative change of the inputs that one rule asks for
    verdict: str  # consistent, excluded or untested
    parameters: dict[str, Measured]
    scale: float | None
    remarks: list[str]

    @property
    def rank(self) -> tuple[int, float]:
        """Sorts the best first: consistent ones by how unlikely their success is by chance."""
        if self.verdict == "consistent":
            return 0, self.tested * math.log(max(self.mismatch, _EXACT) / _CHANCE)
        return (1, 0) if self.verdict == "untested" else (2, self.mismatch)


def fit(prediction: Prediction, located: Located, tolerance: float) -> Fit:
    """Test each rule that the point determines. `located` must track its inputs."""
    evaluate, width = located.point(prediction.flow).evaluator.scalar, located.width(tolerance)
    values = [evaluate(rule.measure) for rule in prediction.rules]
    residuals = [
        Residual(rule, x, _pull(x, width)) for rule, x in zip(prediction.rules, values, strict=True)
    ]
    keys = list(located.inputs)
    rows, gaps = _system([x for x in values if not x.lacks], keys, width)
    inverse = np.linalg.pinv(rows, rcond=1e-9)
    shift, tested = -inverse @ gaps, round(float(np.trace(inverse @ rows)))
    chi2 = max([float(shift @ shift), *(residual.pull**2 for residual in residuals)])
    tested = max(tested, any(not x.lacks for x in values))
    holds = tested > 0 and _chance_of(chi2, tested) > _THREE_SIGMA
    parameters, remarks, roots = {}, [], {}
    for solution in prediction.solutions:
        value, label = evaluate(solution.expression), prediction.label(solution)
        if holds and not value.lacks:
            value = _moved(value, keys, width, shift, inverse @ rows)
        parameters[label] = value
        if solution.power % 2 == 0 and not value.lacks and value.value.real < 0:
            remarks.append(f"{label} comes out negative")
            holds = holds and _pull(value, width) < 3
        elif solution.rooted:
            name = unmarked(prediction.boundary.flow.generators[solution.generator])
            parameters[name] = roots[solution.generator] = _root(value, solution.power)
    scale = _boundary_scale(prediction, located, roots)
    if scale and not (located.spectrum.scale or 0) / 2 <= scale <= _PLANCK_MASS:
        remarks.append("the scale does not lie between the spectrum and the Planck mass")
    verdict = "consistent" if holds else "excluded" if tested else "untested"
    mismatch = tolerance * math.sqrt(chi2 / max(tested, 1))
    return Fit(prediction, residuals, chi2, tested, mismatch, verdict, parameters, scale, remarks)


def _chance_of(chi2: float, freedom: int) -> float:
    """Return how often chi^2 is larger than this by chance."""
    return float(arb(min(chi2, 1e4) / 2).gamma_upper(arb(freedom) / 2, regularized=1))


def _pull(x: Measured, width: Callable[[Hashable], float]) -> float:
    if x.lacks or x.is_zero:
        return 0.0
    spread = x.spread(width)
    return min(float(abs(x.value) / spread), 1e9) if spread > 0 else 1e9


def _system(
    values: Sequence[Measured], keys: Sequence[Hashable], width: Callable[[Hashable], float]
) -> tuple[np.ndarray, np.ndarray]:
    """Return the real and imaginary parts of each gradient and value, in standard deviations."""
    table = np.zeros((len(values) + 1, len(keys) + 1), complex)
    for row, x in zip(table, values, strict=False):
        if (spread := x.spread(width)) > 0 and _pull(x, width) < 1e9:
            row[:-1] = [complex(x.rates.get(key, acb(0)) * width(key) / spread) for key in keys]
            row[-1] = complex(x.value / spread)
    table = np.vstack([table.real, table.imag])
    return table[:, :-1], table[:, -1]


def _moved(
    x: Measured,
    keys: Sequence[Hashable],
    width: Callable[[Hashable], float],
    shift: np.ndarray,
    normal: np.ndarray,
) -> Measured:
    """Return a value at the nearest point that obeys the rules; `normal` projects across them."""
    widths = np.array([width(key) for key in keys])
    slope = np.array([x.relative(x.rates.get(key, acb(0))) for key in keys]) * widths
    if not np.isfinite(slope).all():
        return x
    along = slope - slope @ normal
    rates = {
        k: acb(complex(s / w)) * x.size for k, s, w in zip(keys, along, widths, strict=True) if w
    }
    return Measured(x.value + acb(complex(slope @ shift)) * x.size, x.size, rates)


def _root(x: Measured, power: int) -> Measured:
    if power == 1:
        return x
    return -_root(-x, power) if x.value.real < 0 else Numbers().root(x, Fraction(1, power))


def _boundary_scale(
    prediction: Prediction, located: Located, known: dict[int, Measured]
) -> float | None:
    """Return the scale at which a variable with the beta b x^n has its boundary value."""
    flow, start = located.flow, located.spectrum.scale
    known = {g: located.values[g] for g in flow.symbols.values()} | known
    point = prediction.boundary.point(Numbers(), lambda g: known.get(g) or lacking(["a value"]))
    times = []
    for g, beta in enumerate(expanded_betas(flow, 1)):
        if beta is None or len(beta.terms) != 1 or beta.denominator != {(): 1}:
            continue
        ((monomial, b),) = beta.terms.items()
        if len(monomial) == 1 and monomial[0][0] == g and (n := monomial[0][1]) > 1:
            change = as_complex(point.value(g) ** (1 - n) - located.values[g] ** (1 - n))
            if change is not None:
                times.append((abs(b), 16 * math.pi**2 * change.real / float(b * (1 - n))))
    if not times or start is None:
        return None
    return math.exp(max(-690, min(690, math.log(start) + max(times)[1])))
