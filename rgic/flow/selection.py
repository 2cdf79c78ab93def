"""The variables that a user means by a name: a parameter, a component or a rename."""

from rgic.errors import Span
from rgic.flow.flow import Flow
from rgic.flow.identify import named_entries
from rgic.language import ir
from rgic.language.parser import parse_expression


def variables_named(flow: Flow, text: str, origin: Span | str) -> set[int]:
    """Return the variables, conjugates included, that stand for what the text names."""
    node = parse_expression(text, origin)
    if isinstance(node, ir.Name) and node.text in flow.renames:
        found = {i for i, variable in enumerate(flow.variables) if variable.name == node.text}
    else:
        entries = set(named_entries(node, flow.scope))
        members = (variable.powers[0][0] for variable in flow.variables)
        found = {i for i, own in enumerate(members) if any(entry in entries for _, entry in own)}
    return found | {flow.variables[i].partner for i in found}
