"""Check every claim of a saved result again."""

from rgic.files.documents import Document
from rgic.flow.definitions import define
from rgic.flow.flow import Flow
from rgic.language import ir
from rgic.language.parser import parse_expression
from rgic.proof.invariance import Prover
from rgic.proof.verdict import Verdict, judge_invariant, judge_stable
from rgic.result import ResultData


def judge_result(flow: Flow, document: Document) -> dict[str, Verdict]:
    """Return a verdict on each invariant, factor and stable set of a JSON result."""
    if isinstance(document.data, dict) and document.data.get("format", 1) != 1:
        raise document.error(["format"], "this result has an unknown format", "upgrade rgic")
    result = document.validate(ResultData)

    def parse(text: str) -> ir.Expr:
        offset = max(document.source.text.find(f'"{text}"'), 0)
        return parse_expression(text, document.source.span_at(offset))

    lets = [(name, parse(text)) for name, text in result.definitions.items()]
    flow = define(flow, [ir.Let(name=name, value=value, span=value.span) for name, value in lets])
    prover, verdicts = Prover(flow), dict[str, Verdict]()

    def record(label: str, verdict: Verdict) -> None:
        verdicts[f"{label} ({len(verdicts) + 1})" if label in verdicts else label] = verdict

    for invariant in result.invariants:
        orders = invariant.orders + ("0",) * (min(result.loops, 100) - len(invariant.orders))
        record(invariant.name, judge_invariant(prover, list(map(parse, orders))))
    for factor in result.stable:
        proof = prover.prove_factor(parse(factor.relation), parse(factor.cofactor))
        text = "a factor with the given cofactor" if proof else "its cofactor is wrong"
        record(factor.relation, Verdict(bool(proof), 1, proof.method, text))
    for relations in result.stable_sets:
        record(", ".join(relations), judge_stable(flow, list(map(parse, relations)), 1))
    return verdicts
