"""The public functions that put invariants to use, and the reports that they return."""

import json
import math
import os
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

from rgic.analysis.boundary import solve_boundary
from rgic.analysis.evaluation import Evaluator, Invariants
from rgic.analysis.fit import TOLERANCE
from rgic.analysis.numbers import precise
from rgic.analysis.points import PointReader, read_scale
from rgic.analysis.scenario import Scenario, read_scenario
from rgic.analysis.spectrum import Spectrum
from rgic.analysis.sumrules import Prediction, predict
from rgic.api import Model, Result, require_model
from rgic.errors import RgicError, Span
from rgic.output.evaluation import evaluation_data, evaluation_text
from rgic.output.latex import sheet_formula
from rgic.output.sumrules import sumrules_data, sumrules_sheet, sumrules_text
from rgic.result import ResultData

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from rgic.analysis.running import Run

Input = str | os.PathLike[str] | Mapping[str, Any]  # a file, or the data that it would hold


class _Report:
    """Each key of the JSON is an attribute."""

    def __init__(self, data: dict[str, Any]) -> None:
        self._data = data
        vars(self).update(data)

    if TYPE_CHECKING:

        def __getattr__(self, name: str) -> Any: ...

    def to_json(self) -> str:
        """Return the text that the command prints with `--format json`."""
        return json.dumps(self._data, indent=2, ensure_ascii=False)


class SumRules(_Report):
    """What `sumrules` found: `count`, `rules`, `definitions`, `reconstruct` and more."""

    def __init__(self, prediction: Prediction, model: Model) -> None:
        super().__init__(sumrules_data(prediction, model._program))
        self._prediction = prediction

    def to_sympy(self) -> list[Any]:
        """Return the rules, as expressions in the model's variables that vanish."""
        from rgic.output.symbolic import sympy_point

        value = sympy_point(self._prediction.flow).evaluator.scalar
        return [value(rule.in_parameters) for rule in self._prediction.rules]

    def _repr_latex_(self) -> str:
        return sheet_formula(sumrules_sheet(self._prediction))

    def __repr__(self) -> str:
        return sumrules_text(self._data)


class Evaluation(_Report):
    """What `evaluate` found: `invariants`, `scenarios` (best first), `warnings` and more."""

    def __repr__(self) -> str:
        return _with_warnings(evaluation_text(self._data, False), self.warnings)


class Running(_Report):
    """What `run` found: `invariants`, `landau_pole` and more; `scales` and `values` are arrays."""

    def __init__(self, run: "Run", result: ResultData, model: Model) -> None:
        from rgic.output.running import running_data

        super().__init__(running_data(run, result, model.name))
        self._run, self.scales = run, run.scales
        self.values = {name: x if x.imag.any() else x.real for name, x in run.values.items()}

    def plot(self, path: str | os.PathLike[str] | None = None, *, all: bool = False) -> "Figure":
        """Return the figure, and save it as PNG, SVG or PDF if a path is given."""
        from rgic.output.plot import running_figure, save

        names = [i["name"] for i in self.invariants if all or i["basis_independent"]]
        figure = running_figure(self._run, self.model, names)
        if path is not None:
            save(figure, path)
        return figure

    def __repr__(self) -> str:
        from rgic.output.running import running_text

        return _with_warnings(running_text(self._data, False), self.warnings)


def sumrules(subject: Model | Result, scenario: Input, *, all: bool = False) -> SumRules:
    """Return the relations that a scenario predicts among the one-loop invariants.

    With `all`, the invariants that depend on the flavour basis take part too.
    """
    model, (read,) = _model(subject), _scenarios(subject, [scenario])
    return SumRules(predict(model._flow, _invariants(subject, 1), read, all), model)


def evaluate(
    subject: Model | Result,
    point: Input,
    scenarios: Input | Sequence[Input] = (),
    *,
    scale: float | None = None,
    tolerance: float = TOLERANCE,
    all: bool = False,
) -> Evaluation:
    """Return the invariants on a point, and rank the scenarios by how well their rules hold.

    `scale` chooses among those of an SLHA file. `tolerance` is the share by which each input may
    be off, beyond its uncertainty.
    """
    spectrum = point_reader(subject, scale).read(point)
    return evaluation_of(evaluator_for(subject, scenarios, tolerance, all), spectrum)


def run(
    subject: Model | Result,
    point: Input,
    to: float,
    loops: int | None = None,
    *,
    scale: float | None = None,
) -> Running:
    """Integrate the flow from a point to the scale `to`, and follow the invariants.

    A result brings its own invariants, whatever `loops` is.
    """
    from rgic.analysis.running import run_to

    model, target = _model(subject), read_scale(to, Span("--to", 1, 1, len(str(to)), str(to)))
    default = subject.loops if isinstance(subject, Result) else model._config.settings.loops
    loops = model._config.overriding({"loops": default if loops is None else loops}).settings.loops
    if loops > model._flow.loops:
        raise RgicError(f"the model gives no beta at order {loops}", model._config.span("loops"))
    spectrum = point_reader(subject, scale).read(point)
    data = subject._data if isinstance(subject, Result) else _invariants(model, loops)
    with precise():
        return Running(run_to(Invariants(model._flow, data), spectrum, target, loops), data, model)


def point_reader(subject: Model | Result, scale: float | None) -> PointReader:
    model = _model(subject)
    at = Span("--scale", 1, 1, len(str(scale)), str(scale))
    return PointReader(model._flow, model._config, None if scale is None else read_scale(scale, at))


def evaluator_for(
    subject: Model | Result, scenarios: Input | Sequence[Input], tolerance: float, all: bool
) -> Evaluator:
    """Search and eliminate once, for any number of points."""
    if not (math.isfinite(tolerance) and 1e-12 <= tolerance <= 1):
        raise RgicError("the tolerance is a share, from 1e-12 to 1", None, "0.02 stands for 2%")
    if isinstance(scenarios, str | os.PathLike | Mapping):
        scenarios = [scenarios]
    model, read = _model(subject), _scenarios(subject, scenarios)
    loops = subject.loops if isinstance(subject, Result) else model._config.settings.loops
    predictions = [predict(model._flow, _invariants(subject, 1), s, all) for s in read]
    return Evaluator(Invariants(model._flow, _invariants(subject, loops)), predictions, tolerance)


def evaluation_of(evaluator: Evaluator, spectrum: Spectrum) -> Evaluation:
    with precise():
        return Evaluation(evaluation_data(evaluator, evaluator.on(spectrum)))


def _model(subject: Model | Result) -> Model:
    return subject._model if isinstance(subject, Result) else require_model(subject)


def _invariants(subject: Model | Result, loops: int) -> ResultData:
    if isinstance(subject, Result) and subject.loops == loops:
        return subject._data
    return _model(subject)._found(loops)


def _scenarios(subject: Model | Result, given: Sequence[Input]) -> list[Scenario]:
    """Read and check the scenarios before any search. Those that share a name get a number."""
    found: dict[str, Scenario] = {}
    for scenario in map(read_scenario, given):
        solve_boundary(_model(subject)._flow, scenario)
        if found.get(scenario.name, scenario) != scenario:
            scenario = scenario._replace(name=f"{scenario.name} ({len(found) + 1})")
        found[scenario.name] = scenario
    return list(found.values())


def _with_warnings(text: str, warnings: Sequence[str]) -> str:
    return "\n".join([text, *(f"Warning: {warning}" for warning in warnings)])
