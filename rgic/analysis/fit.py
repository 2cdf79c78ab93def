"""How well a point obeys a scenario's rules, and the scenario's parameters that fit it best.

The rules hold at one loop, so a real spectrum misses them. Two things stand for that: each input
may be off by a tolerance, and all may move together along the two-loop betas.
"""

import contextlib
import math
from dataclasses import dataclass
from fractions import Fraction

from flint import arb

from rgic.analysis.boundary import unmarked
from rgic.analysis.numbers import LOOP_FACTOR, Measured, Numbers, as_complex, lacking
from rgic.analysis.projection import FAR, along, project, pull
from rgic.analysis.spectrum import Located, is_real
from rgic.analysis.sumrules import Prediction, Rule
from rgic.flow.expand import expanded_betas
from rgic.flow.flow import Point, UnknownBeta

TOLERANCE = 0.01
_TWO_LOOPS = "two loops"
_SPAN = 15  # its standard deviation: half the way from a collider to unification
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


def loosened(located: Located) -> list[Measured]:
    """Return the values with one more input: the span in log(scale) of two-loop running."""
    flow = located.flow
    plain = [Measured(x.value, lacks=x.lacks) for x in located.values]
    point, values = Point(flow, Numbers(), plain.__getitem__), list(located.values)
    for g, x in enumerate(values[: len(flow.variables)]):
        with contextlib.suppress(UnknownBeta):
            if not (beta := point.beta(g, 2)).lacks:
                rates = x.rates | {_TWO_LOOPS: beta.value * LOOP_FACTOR**2}
                values[g] = Measured(x.value, x.size, rates, x.lacks)
    return values


def fit(prediction: Prediction, located: Located, loose: list[Measured], tolerance: float) -> Fit:
    """Test each rule that the point determines. `located` must track its inputs."""
    flow, rules = prediction.flow, prediction.rules
    widths = located.widths(tolerance) | {_TWO_LOOPS: _SPAN * tolerance / TOLERANCE}
    given = Point(flow, Numbers(is_real(flow)), loose.__getitem__)
    values = [given.evaluator.scalar(rule.measure) for rule in rules]
    residuals = [Residual(r, x, pull(x, widths)) for r, x in zip(rules, values, strict=True)]
    testable = [residual.rule for residual in residuals if not residual.value.lacks]
    nearest = project(flow, loose, testable, widths)
    chi2 = FAR if any(residual.pull == FAR for residual in residuals) else nearest.chi2
    tested = min(max(nearest.rank, 1), len(testable))
    holds = tested > 0 and _chance_of(chi2, tested) > _THREE_SIGMA
    found = [
        along(nearest.point.evaluator.scalar(solution.expression), nearest, widths)
        if holds
        else given.evaluator.scalar(solution.expression)
        for solution in prediction.solutions
    ]
    parameters, remarks, roots = {}, [], {}
    for solution, value in zip(prediction.solutions, found, strict=True):
        parameters[label := prediction.label(solution)] = value
        if solution.power % 2 == 0 and not value.lacks and value.value.real < 0:
            remarks.append(f"{label} comes out negative")
            raw = given.evaluator.scalar(solution.expression)
            holds = holds and (raw.value.real > 0 or pull(raw, widths) < 3)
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
                times.append((abs(b), change.real / (LOOP_FACTOR * float(b * (1 - n)))))
    if not times or start is None:
        return None
    return math.exp(max(-690, min(690, math.log(start) + max(times)[1])))
