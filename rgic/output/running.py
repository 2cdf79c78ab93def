"""A run of the flow, as data and as text."""

from typing import Any

from rgic.analysis.numbers import Measured
from rgic.analysis.running import Drift, Run
from rgic.output.values import csv_text, table, value_data, value_text
from rgic.proof.verdict import through
from rgic.result import InvariantData, ResultData

Data = dict[str, Any]


def running_data(run: Run, result: ResultData, model: str) -> Data:
    parameters = [
        {"name": name, "start": _number(values[0]), "end": _number(values[-1])}
        for name, values in run.values.items()
    ]
    return {
        "format": 1,
        "model": model,
        "point": run.name,
        "loops": run.loops,
        "start": float(run.scales[0]),
        "to": run.target,
        "reached": float(run.scales[-1]),
        "landau_pole": run.pole and {"scale": run.pole[0], "parameter": run.pole[1]},
        "parameters": parameters,
        "definitions": result.definitions,
        "invariants": [_invariant(i, run.drifts[i.name]) for i in result.invariants],
        "warnings": run.warnings,
    }


def _number(value: complex) -> Data:
    return value_data(Measured(complex(value)))


def _invariant(invariant: InvariantData, drift: Drift) -> Data:
    return {
        "name": invariant.name,
        "orders": list(invariant.orders),
        "basis_independent": invariant.basis_independent,
        "start": value_data(drift.start),
        "end": value_data(drift.end),
        "drift": None if drift.start.lacks else drift.drift,
        "leading_drift": None if drift.start.lacks else drift.leading,
    }


def running_csv(run: Run) -> str:
    """Return a row for each scale: the parameters, and then the change of each invariant."""
    columns = {"scale": run.scales.tolist()}
    for name, values in run.values.items():
        columns[name] = values.real.tolist()
        columns |= {f"{name}.imag": values.imag.tolist()} if values.imag.any() else {}
    columns |= {f"{name}.change": d.changes for name, d in run.drifts.items() if d.changes}
    return csv_text([list(columns), *zip(*columns.values(), strict=True)])


def running_text(data: Data, everything: bool) -> str:
    head = ["", f"at {data['start']:.4g}", f"at {data['reached']:.4g}"]
    lines = [f"{data['model']}, run {through(data['loops'])} from {data['point']}"]
    if pole := data["landau_pole"]:
        lines.append(f"Landau pole at the scale {pole['scale']:.4g}: {pole['parameter']} diverges")
    rows = [[p["name"], value_text(p["start"]), value_text(p["end"])] for p in data["parameters"]]
    lines += ["", *table([head, *rows]), ""]
    shown = [i for i in data["invariants"] if everything or i["basis_independent"]]
    keys = ["drift", "leading_drift"][: data["loops"]]
    rows = [
        [i["name"], value_text(i["start"])]
        + ([] if i["drift"] is None else [value_text(i["end"]), *(f"{i[k]:.1e}" for k in keys)])
        for i in shown
    ]
    if rows:
        lines += table([[*head, *["drift", "of I0 alone"][: len(keys)]], *rows])
        lines.append("The drift is the largest change on the way, against the size of the terms.")
    if hidden := len(data["invariants"]) - len(shown):
        lines.append(f"{hidden} more depend on the flavour basis; --all lists them.")
    return "\n".join(lines if data["invariants"] else [*lines, "There are no invariants."])
