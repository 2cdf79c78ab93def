"""Sum rules as data, as text and as equations."""

from typing import Any

from rgic.analysis.sumrules import Prediction
from rgic.language import ir
from rgic.language.parser import parse_expression
from rgic.language.printer import print_expression, wrap
from rgic.output.sheet import Equation, Section, Sheet


def definitions(prediction: Prediction, model: ir.Program) -> dict[str, str]:
    """Return every name that the rules and formulas use and the model does not define."""
    scope = prediction.flow.scope
    roots = [x for rule in prediction.rules for x in (rule.expression, rule.in_parameters)]
    used = scope.names_in(*roots, *(solution.expression for solution in prediction.solutions))
    used -= {statement.name for statement in model.statements if isinstance(statement, ir.Let)}
    used -= {statement.name for statement in model.statements if isinstance(statement, ir.Constant)}
    return {name: print_expression(let.value) for name, let in scope.lets.items() if name in used}


def sumrules_data(prediction: Prediction, model: ir.Program) -> dict[str, Any]:
    rules = prediction.rules
    return {
        "format": 1,
        "model": prediction.flow.title,
        "scenario": prediction.name,
        "count": len(rules),
        "complete": not prediction.missing,
        "definitions": definitions(prediction, model),
        "rules": [print_expression(rule.expression) for rule in rules],
        "in_parameters": [print_expression(rule.in_parameters) for rule in rules],
        "needs": [rule.needs for rule in rules],
        "proofs": [rule.proof for rule in rules],
        "reconstruct": {
            prediction.label(solution): print_expression(solution.expression)
            for solution in prediction.solutions
        },
        "notes": prediction.notes + prediction.hidden,
    }


def sumrules_text(data: dict[str, Any]) -> str:
    lines = [_headline(data["model"], data["scenario"], data["count"])]
    columns = (data[key] for key in ("rules", "in_parameters", "needs", "proofs"))
    for n, (rule, written, needs, proof) in enumerate(zip(*columns, strict=True), 1):
        how = "exact proof" if proof == "exact" else "proof at a random point"
        lines += ["", f"{n:2}. {rule} = 0", f"    {written} = 0"]
        lines.append(f"    # {how}; needs {', '.join(needs)}")
    for title, key in (("At the boundary", "reconstruct"), ("where", "definitions")):
        lines += ["", title] * bool(data[key])
        lines += [f"  {name} = {text}" for name, text in data[key].items()]
    lines += [""] * bool(data["notes"]) + [f"Note: {note}" for note in data["notes"]]
    return "\n".join(wrap(line, indent=" " * 8) for line in lines)


def sumrules_sheet(prediction: Prediction) -> Sheet:
    rules = prediction.rules
    solved = [
        Equation("", [solution.expression], parse_expression(prediction.label(solution)))
        for solution in prediction.solutions
    ]
    sections = [
        Section("Sum rules", "rules", [Equation("", [rule.expression]) for rule in rules]),
        Section("In parameters", "inParameters", [Equation("", [r.in_parameters]) for r in rules]),
        Section("At the boundary", "boundary", solved),
    ]
    title = _headline(prediction.flow.title, prediction.name, len(rules))
    return Sheet(prediction.flow, title, prediction.notes + prediction.hidden, sections)


def _headline(model: str, scenario: str, count: int) -> str:
    return f"{model}, {scenario}: {count or 'no'} sum rule{'s' * (count != 1)} at one loop"
