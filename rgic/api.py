"""The public functions and classes."""

import os
from collections.abc import Mapping
from functools import cached_property
from typing import Any

from rgic.config import Config, model_config, read_config
from rgic.errors import RgicError
from rgic.files.text import Source, read_source
from rgic.flow.compile import compile_flow
from rgic.flow.definitions import define, parse_definitions
from rgic.flow.flow import Flow, Point
from rgic.flow.preservation import require_preserved
from rgic.language.parser import parse_expression, parse_program
from rgic.output.text import result_text
from rgic.proof.invariance import Prover
from rgic.proof.verdict import Verdict, judge_invariant, judge_stable
from rgic.result import InvariantData, ResultData

__all__ = ["Invariant", "Model", "Result", "Verdict", "load", "loads", "search", "verify"]


class Model:
    """A model with its settings applied. `load` and `loads` make one."""

    def __init__(self, source: Source, config: Config) -> None:
        self._config = config
        self._program = parse_program(source)
        self._flow = compile_flow(self._program, config)
        self._searches: dict[int, ResultData] = {}  # with the config's own settings, by loops

    @property
    def name(self) -> str:
        return self._flow.title

    @property
    def parameters(self) -> int:
        """The number of real parameters after simplification."""
        return len(self._flow.variables)

    def to_sympy(self, order: int = 1) -> dict[Any, Any]:
        """Return the beta of each variable at one loop order, by its SymPy symbol."""
        from rgic.output.symbolic import sympy_betas

        return sympy_betas(self._flow, order)

    def _found(self, loops: int) -> ResultData:
        if loops not in self._searches:
            self._searches[loops] = search(self, loops)._data
        return self._searches[loops]

    def _repr_latex_(self) -> str:
        from rgic.output.latex import model_formula

        return model_formula(self._flow, self._config.settings.loops)

    def __repr__(self) -> str:
        return f"<Model {self.name}: {self.parameters} real parameters>"


class Invariant:
    """One proved invariant, I0 + k I1 + ... with k = 1/(16 pi^2)."""

    def __init__(self, data: InvariantData, result: "Result") -> None:
        self._data, self._result = data, result
        self.name, self.kind, self.orders = data.name, data.kind, data.orders
        self.complex, self.basis_independent = data.complex, data.basis_independent
        self.proof = data.proof

    def to_sympy(self, order: int | None = None) -> Any:
        """Return I0 + I1/(16 pi^2) + ..., or one order, in the model's variables."""
        from rgic.output.symbolic import series

        return series(self._result._sympy, list(map(parse_expression, self.orders)), order)

    def _repr_latex_(self) -> str:
        from rgic.output.latex import sheet_formula
        from rgic.output.sheet import Section, Sheet, invariant_equation

        section = Section("", "", [invariant_equation(self._data)])
        return sheet_formula(Sheet(self._result._flow, "", [], [section]))

    def __repr__(self) -> str:
        return f"<Invariant {self.name}: {' ; '.join(self.orders)}>"


class Result:
    """What `search` found. The attributes are the keys of its JSON."""

    def __init__(self, data: ResultData, model: Model) -> None:
        self._data, self._model = data, model
        self.model, self.loops, self.parameters = data.model, data.loops, data.parameters
        self.independent, self.basis_independent = data.independent, data.basis_independent
        self.definitions, self.search, self.notes = data.definitions, data.search, data.notes
        self.stable = {factor.relation: factor.cofactor for factor in data.stable}
        self.stable_sets, self.excluded = data.stable_sets, data.excluded
        self.invariants = [Invariant(invariant, self) for invariant in data.invariants]

    @cached_property
    def _flow(self) -> Flow:
        """The model's flow, in which the definitions can be read."""
        return define(self._model._flow, parse_definitions(self.definitions))

    @cached_property
    def _sympy(self) -> Point:
        from rgic.output.symbolic import sympy_point

        return sympy_point(self._flow)

    def to_json(self) -> str:
        """Return the text that `rgic search --format json` prints."""
        return self._render("json", True)

    def to_latex(self, *, all: bool = False) -> str:
        """Return a LaTeX document; with `all`, of the basis-dependent invariants too."""
        return self._render("latex", all)

    def to_mathematica(self, *, all: bool = False) -> str:
        """Return Mathematica assignments; with `all`, of the basis-dependent invariants too."""
        return self._render("mathematica", all)

    def to_sympy(self) -> dict[str, Any]:
        """Return each invariant as a SymPy expression, by its name."""
        return {invariant.name: invariant.to_sympy() for invariant in self.invariants}

    def _render(self, format: str, everything: bool) -> str:
        from rgic.output.formats import render_result

        return render_result(self._data, self._model._flow, format, everything)

    def _repr_latex_(self) -> str:
        from rgic.output.latex import sheet_formula
        from rgic.output.sheet import result_sheet

        return sheet_formula(result_sheet(self._data, self._model._flow, False))

    def __repr__(self) -> str:
        return result_text(self._data)


def load(target: str | os.PathLike[str], settings: Mapping[str, Any] | None = None) -> Model:
    """Load a config, a .rge file or a shipped config by name.

    `settings` overrides the config by dotted key, as in {"constants.Nf": 2}.
    """
    config = read_config(target, settings or {})
    return _checked(Model(read_source(config.model_path, config.span("model")), config))


def loads(text: str, settings: Mapping[str, Any] | None = None) -> Model:
    """Load a model from the text of a .rge file."""
    return _checked(Model(Source("<string>", text), model_config("model", settings or {})))


def search(
    model: Model,
    loops: int | None = None,
    *,
    jobs: int | None = None,
    checkpoint: str | os.PathLike[str] | None = None,
    scheduler: str | None = None,
    **settings: Any,
) -> Result:
    """Find independent invariants, each one proved. Other keywords are keys of `[search]`."""
    from rgic.solver.driver import find_invariants
    from rgic.solver.work import Resources

    require_model(model)
    overrides = {f"search.{key}": value for key, value in settings.items()}
    config = model._config.overriding(overrides | ({} if loops is None else {"loops": loops}))
    resources = Resources(jobs, None if checkpoint is None else os.fspath(checkpoint), scheduler)
    return Result(find_invariants(model._flow, config, resources), model)


def verify(
    model: Model,
    *expressions: str | Invariant,
    let: Mapping[str, str] | None = None,
    stable: bool = False,
    loops: int | None = None,
) -> Verdict:
    """Decide whether I0 + k I1 + ... is invariant, through as many loops as it has orders.

    With `stable`, decide instead whether running keeps all the expressions at zero, through
    `loops`. `let` gives abbreviations.
    """
    require_model(model)
    definitions, texts = dict(let or {}), list[str]()
    for expression in expressions:
        if isinstance(expression, Invariant):
            definitions = expression._result.definitions | definitions
        texts += expression.orders if isinstance(expression, Invariant) else [expression]
    if not texts:
        raise RgicError("there is nothing to verify", None, "give an expression")
    flow = define(model._flow, parse_definitions(definitions))
    config = model._config.overriding({} if loops is None else {"loops": loops})
    if stable:
        return judge_stable(flow, list(map(parse_expression, texts)), config.settings.loops)
    if loops is not None and loops < len(texts):
        raise RgicError(f"{len(texts)} orders were given, but only {loops} loops asked for")
    texts += ["0"] * ((loops or 0) - len(texts))
    return judge_invariant(Prover(flow), list(map(parse_expression, texts)))


def require_model(model: Model) -> Model:
    if not isinstance(model, Model):
        hint = "rgic.load(target) and rgic.loads(text) give one"
        raise RgicError(f"expected a model, not {type(model).__name__}", None, hint)
    return model


def _checked(model: Model) -> Model:
    if model._flow.simplified:
        require_preserved(model._flow, model._config.settings.loops)
    return model
