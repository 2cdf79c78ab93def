"""A search result as text for a terminal."""

from collections.abc import Iterator

from rgic.errors import counted
from rgic.language import ir
from rgic.language.parser import parse_expression
from rgic.language.printer import wrap
from rgic.proof.verdict import through
from rgic.result import InvariantData, ResultData

_FEW_SETS, _MOST_SETS = 10, 25


def result_text(result: ResultData, everything: bool = False) -> str:
    """Return the report. Basis-dependent results are only counted, unless `everything`."""
    shown = [i for i in result.invariants if everything or i.basis_independent]
    factors = [f for f in result.stable if everything or f.basis_independent]
    lines = [headline(result), *caveats(result), ""]
    for invariant in shown:
        lines += _invariant(invariant)
    if len(shown) < len(result.invariants):
        hidden = result.independent - result.basis_independent
        lines.append(f"and {hidden} more that depend on the flavour basis; --all lists them")
    used = [text for i in shown for text in i.orders] + [f.relation for f in factors]
    if definitions := used_definitions(result, used):
        lines += [
            "",
            "where",
            *(_indented(f"{name} = {text}") for name, text in definitions.items()),
        ]
    if factors:
        lines += ["", "Relations that running preserves at one loop:"]
        lines += _packed([f"{factor.relation} = 0" for factor in factors])
    if result.stable_sets:
        lines += ["", "Sets of relations that running preserves together at one loop:"]
        lines += _stable_sets(result, everything)
    return "\n".join([*lines, "", *_searched(result)]).replace("\n\n\n", "\n\n")


def used_definitions(result: ResultData, expressions: list[str]) -> dict[str, str]:
    """Return the definitions that these expressions need, in their order."""
    needed = {name for text in expressions for name in _names(text)}
    for name, text in reversed(result.definitions.items()):
        if name in needed:
            needed.update(_names(text))
    return {name: text for name, text in result.definitions.items() if name in needed}


def _names(text: str) -> Iterator[str]:
    return ir.names(parse_expression(text))


def headline(result: ResultData) -> str:
    count = result.independent
    found = f"{count or 'no'} independent invariant{'s' * (count != 1)} {through(result.loops)}"
    if result.basis_independent < count:
        found += f", {result.basis_independent} of them basis-independent"
    return f"{result.model}, {counted(result.parameters, 'real parameter')}: {found}"


def caveats(result: ResultData) -> Iterator[str]:
    if result.approximate:
        yield "These hold in the approximate flow, projected onto the simplifications."
    if result.excluded:
        yield f"They hold where none of these vanishes: {', '.join(result.excluded)}."
    if result.loops > 1 and result.invariants:
        yield "k = 1/(16 pi^2)"


def _invariant(invariant: InvariantData) -> list[str]:
    remarks = [
        invariant.kind,
        *["complex"] * invariant.complex,
        *["basis-dependent"] * (not invariant.basis_independent),
        "exact proof" if invariant.proof == "exact" else "proof at a random point",
    ]
    lines = [f"{invariant.name} = {invariant.orders[0]}"]
    for n, text in enumerate(invariant.orders[1:], 1):
        if text != "0":
            lines.append(f"    + k{f'^{n}' * (n > 1)}*({text})")
    lines = [wrap(line, indent=" " * 8) for line in lines]
    comment = f"# {', '.join(remarks)}"
    if len(lines) == 1 and len(lines[0]) < 60:
        return [f"{lines[0]:60}{comment}"]
    return [*lines, f"{'':60}{comment}"]


def _packed(relations: list[str]) -> list[str]:
    """Put as many relations on each line as fit whole."""
    lines: list[str] = []
    for relation in relations:
        if lines and len(lines[-1]) + len(relation) < 95:
            lines[-1] += f"; {relation}"
        else:
            lines.append(relation)
    return list(map(_indented, lines))


def _stable_sets(result: ResultData, everything: bool) -> list[str]:
    """Of many sets, show those that name no component and in which no factor vanishes."""
    shown, factors = list(result.stable_sets), {factor.relation for factor in result.stable}
    if not everything and len(shown) > _FEW_SETS:
        shown = [s for s in shown if factors.isdisjoint(s) and "[" not in "".join(s)][:_MOST_SETS]
    lines = [_indented(", ".join(f"{relation} = 0" for relation in group)) for group in shown]
    if hidden := len(result.stable_sets) - len(shown):
        count = f"and {hidden} more" if shown else counted(hidden, "set")
        lines.append(f"  {count}; --all lists them")
    return lines


def _searched(result: ResultData) -> list[str]:
    search = result.search
    sizes = [f"{key} = {value}" for key, value in search.items() if type(value) is int]
    aims = [
        f"{k} = {', '.join(search[k])}" for k in ("only", "without", "containing") if search.get(k)
    ]
    methods = [
        f"{method} ({'exhaustive' if complete else 'not exhaustive'})"
        for method, complete in search.get("exhaustive", {}).items()
    ]
    lines = [f"Searched: {', '.join(methods) or 'nothing'}", f"  with {', '.join(sizes + aims)}"]
    return [wrap(line) for line in lines + [f"Note: {note}" for note in result.notes]]


def _indented(text: str) -> str:
    return wrap(f"  {text}", indent=" " * 8)
