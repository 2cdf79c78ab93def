"""Invariants and scenarios on spectra: as data, as text and as CSV."""

from collections.abc import Hashable, Sequence
from typing import Any

from rgic.analysis.evaluation import Evaluated, Evaluator
from rgic.analysis.fit import Fit, Residual
from rgic.language.printer import print_expression, wrap
from rgic.output.values import clipped, csv_text, short, table, value_data, value_text

Data = dict[str, Any]
Width = dict[Hashable, float] | None


def evaluation_data(evaluator: Evaluator, found: Evaluated) -> Data:
    result, spectrum = evaluator.invariants.data, found.located.spectrum
    width = found.located.widths(0) if spectrum.uncertain else None
    invariants = [
        {"name": i.name, "orders": list(i.orders), "basis_independent": i.basis_independent}
        | value_data(found.values[i.name], width)
        for i in result.invariants
    ]
    return {
        "format": 1,
        "model": evaluator.invariants.flow.title,
        "point": spectrum.name,
        "scale": spectrum.scale,
        "loops": result.loops,
        "definitions": result.definitions,
        "invariants": invariants,
        "tolerance": evaluator.tolerance,
        "scenarios": [_scenario(fit, width) for fit in found.fits],
        "notes": found.undecided,
        "warnings": found.warnings,
    }


def _scenario(fit: Fit, width: Width) -> Data:
    parameters = {name: value_data(value, width) for name, value in fit.parameters.items()}
    known = {name: data for name, data in parameters.items() if data["value"] is not None}
    scope = fit.prediction.flow.scope
    used = scope.names_in(*(residual.rule.measure for residual in fit.residuals))
    return {
        "name": fit.prediction.name,
        "verdict": fit.verdict,
        "tested": fit.tested,
        "chi2": fit.chi2,
        "mismatch": fit.mismatch,
        "definitions": {n: print_expression(x.value) for n, x in scope.lets.items() if n in used},
        "rules": [_residual(residual, width) for residual in fit.residuals],
        "reconstructed": {name: data["value"] for name, data in known.items()},
        "parameters": parameters,
        "scale": fit.scale,
        "notes": [*fit.remarks, *fit.prediction.notes],
    }


def _residual(residual: Residual, width: Width) -> Data:
    x, rule = residual.value, residual.rule
    data = {"rule": print_expression(rule.measure), "needs": rule.needs} | value_data(x, width)
    if x.lacks:
        return data
    return data | {"relative": min(abs(x.relative(x.value)), 1.0), "pull": residual.pull}


def evaluation_text(data: Data, everything: bool) -> str:
    scale = f" at the scale {data['scale']:.6g}" if data["scale"] else ""
    shown = [i for i in data["invariants"] if everything or i["basis_independent"]]
    lines = [f"{data['model']} on {data['point']}{scale}", ""]
    rows = [[i["name"], clipped(" + k*".join(_orders(i))), value_text(i)] for i in shown]
    lines += table(rows) if data["invariants"] else ["  no invariants"]
    if hidden := len(data["invariants"]) - len(shown):
        lines.append(f"  and {hidden} more that depend on the flavour basis; --all lists them")
    for scenario in data["scenarios"]:
        lines += ["", *_scenario_text(scenario)]
    if data["scenarios"]:
        ranking = [
            [f"{n}.", s["name"], s["verdict"], str(s["tested"]), short(s["chi2"], 3), _share(s)]
            for n, s in enumerate(data["scenarios"], 1)
        ]
        lines += [
            "",
            f"Best first, with a tolerance of {100 * data['tolerance']:g}% on each input:",
        ]
        lines += table([["", "scenario", "verdict", "rules", "chi^2", "mismatch"], *ranking])
    return "\n".join([*lines, *map(wrap, data["notes"])])


def _share(scenario: Data) -> str:
    return f"{100 * scenario['mismatch']:.3g}%"


def _orders(invariant: Data) -> list[str]:
    return [invariant["orders"][0], *["(...)"][: any(x != "0" for x in invariant["orders"][1:])]]


def _scenario_text(scenario: Data) -> list[str]:
    rows = [
        [clipped(rule["rule"]), value_text(rule)]
        + ([f"{rule['relative']:.1e}", f"{rule['pull']:.1f}"] if "pull" in rule else [])
        for rule in scenario["rules"]
    ]
    lines = [f"{scenario['name']}: {scenario['verdict']}"]
    lines += table([["rule", "residual", "of its terms", "pull"], *rows] if rows else [])
    found = [[name, f"= {value_text(data)}"] for name, data in scenario["parameters"].items()]
    found += [["scale", f"= {scenario['scale']:.3g}"]] if scenario["scale"] else []
    lines += ["  at the boundary:"] * bool(found) + [f"  {line}" for line in table(found)]
    return lines + [f"  Note: {note}" for note in scenario["notes"]]


def evaluations_csv(reports: Sequence[Data]) -> str:
    """Return one row for each point. A cell is empty where there is no value."""
    rows = list(map(_row, reports))
    columns = list(dict.fromkeys(key for row in rows for key in row))
    columns.sort(key=lambda column: column in ("warnings", "error"))
    return csv_text([columns, *([row.get(column) for column in columns] for row in rows)])


def _row(data: Data) -> Data:
    row: Data = {"point": data["point"]}
    if "error" in data:
        return row | {"error": data["error"]}
    row["scale"] = data["scale"]
    for invariant in data["invariants"]:
        row |= _cells(invariant["name"], invariant)
    if scenarios := data["scenarios"]:
        row["best"] = scenarios[0]["name"]
    for scenario in sorted(scenarios, key=lambda scenario: scenario["name"]):
        name = scenario["name"]
        row |= {f"{name}.{key}": scenario[key] for key in ("verdict", "chi2", "mismatch", "scale")}
        for parameter, value in scenario["parameters"].items():
            row |= _cells(f"{name}.{parameter}", value)
    return row | {"warnings": "; ".join(data["warnings"])}


def _cells(name: str, value: Data) -> Data:
    more = {f"{name}.{key}": value[key] for key in ("imag", "uncertainty") if key in value}
    return {name: value["value"]} | more
