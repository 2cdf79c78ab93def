"""The sizes, gradings and index spaces of a flow, as `rgic check` reports them."""

from typing import Any

from rgic.errors import LimitError, counted
from rgic.flow.expand import expanded_betas
from rgic.flow.flow import Flow
from rgic.flow.gradings import gradings
from rgic.flow.spaces import Axis, index_spaces
from rgic.language.printer import wrap


def summary(flow: Flow, loops: int) -> dict[str, Any]:
    """Return the report as plain data. The gradings are those of all orders up to `loops`."""
    orders = []
    for order in range(1, flow.loops + 1):
        missing = [name for name in flow.scope.parameters if (name, order) not in flow.scope.betas]
        try:
            terms = sum(len(beta.terms) for beta in expanded_betas(flow, order) if beta)
        except LimitError:
            if order <= loops:
                raise
            terms = None
        orders.append({"order": order, "terms": terms, "missing": missing})
    found = index_spaces(flow, loops)

    def label(axis: Axis | None) -> str:
        return "1" if axis is None else f"V{axis.space + 1}{'*' * axis.dual}"

    return {
        "format": 1,
        "model": flow.title,
        "parameters": len(flow.variables),
        "symbols": list(flow.symbols),
        "approximate": flow.approximate,
        "orders": orders,
        "gradings": [
            {flow.variables[i].name: weight for i, weight in grading.weights.items()}
            for grading in gradings(flow, loops)
        ],
        "spaces": {label(Axis(i)): space._asdict() for i, space in enumerate(found.spaces)},
        "axes": {name: list(map(label, axes)) for name, axes in found.axes.items() if any(axes)},
    }


def summary_text(data: dict[str, Any]) -> str:
    lines = [f"{data['model']}: {counted(data['parameters'], 'real parameter')}"]
    lines[0] += " (approximate: the flow is projected)" * data["approximate"]
    if data["symbols"]:
        lines.append(f"symbols: {', '.join(data['symbols'])}")
    for order in data["orders"]:
        missing = f"; not given for {', '.join(order['missing'])}" if order["missing"] else ""
        terms = "too large to expand" if order["terms"] is None else counted(order["terms"], "term")
        lines.append(f"loop order {order['order']}: {terms}{missing}")
    lines.append(counted(len(data["gradings"]), "grading"))
    lines += ["  " + " ".join(f"{x}:{w}" for x, w in g.items()) for g in data["gradings"]]
    if data["spaces"]:
        lines.append(f"{counted(len(data['spaces']), 'index space')} (* marks the dual)")
    for name, space in data["spaces"].items():
        group = f"{'SO' if space['real'] else 'SU'}({space['size']})"
        lines.append(f"  {name}: {'no rotations' if space['fixed'] else group}")
    lines += [f"  {name}: {' x '.join(axes)}" for name, axes in data["axes"].items()]
    return "\n".join(map(wrap, lines))
