"""Check every claim of a saved result again."""

from rgic import limits
from rgic.files.documents import Document
from rgic.flow.definitions import define
from rgic.flow.flow import Flow
from rgic.language import ir
from rgic.language.parser import parse_expression, parse_name
from rgic.proof.invariance import Prover
from rgic.proof.verdict import Verdict, judge_factor, judge_invariant, judge_stable
from rgic.result import ResultData


def judge_result(flow: Flow, document: Document) -> dict[str, Verdict]:
    """Return a verdict on each invariant, factor and stable set of a JSON result."""
    if isinstance(document.data, dict) and document.data.get("format", 1) != 1:
        raise document.error(["format"], "this result has an unknown format", "upgrade rgic")
    result = document.validate(ResultData)
    if not 1 <= result.loops <= limits.LOOPS:
        raise document.error(["loops"], f"loops must be between 1 and {limits.LOOPS}")
    if () in result.stable_sets:
        raise document.error(["stable_sets"], "a stable set needs at least one relation")

    def parse(text: str) -> ir.Expr:
        offset = max(document.source.text.find(f'"{text}"'), 0)
        return parse_expression(text, document.source.span_at(offset))

    def abbreviation(name: str, text: str) -> ir.Let:
        head = parse_name(name, document.span(["definitions", name]))
        return ir.Let(name=head.text, value=parse(text), span=head.span)

    flow = define(flow, [abbreviation(*pair) for pair in result.definitions.items()])
    prover, verdicts = Prover(flow), dict[str, Verdict]()

    def record(label: str, verdict: Verdict) -> None:
        verdicts[f"{label} ({len(verdicts) + 1})" if label in verdicts else label] = verdict

    for invariant in result.invariants:
        orders = invariant.orders + ("0",) * (result.loops - len(invariant.orders))
        record(invariant.name, judge_invariant(prover, list(map(parse, orders))))
    for factor in result.stable:
        record(
            factor.relation, judge_factor(prover, parse(factor.relation), parse(factor.cofactor))
        )
    for relations in result.stable_sets:
        record(", ".join(relations), judge_stable(flow, list(map(parse, relations)), 1))
    return verdicts
