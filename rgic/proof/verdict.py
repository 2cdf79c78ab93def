"""The answer to `verify`, with the reason for a no."""

from collections.abc import Sequence
from dataclasses import dataclass

from rgic.errors import counted
from rgic.flow.flow import Flow
from rgic.flow.preservation import require_preserved
from rgic.language import ir
from rgic.language.checker import shape_evaluator
from rgic.proof.invariance import Prover
from rgic.proof.leftover import Leftover, leftover
from rgic.proof.stability import prove_stable

_HOW = {"exact": "exactly", "random": "at a random point (error below 2^-128)"}


@dataclass(frozen=True)
class Verdict:
    """True if the claim was proved. `str()` says how, or what is left over."""

    holds: bool
    loops: int
    proof: str  # "exact" or "random"
    explanation: str

    def __bool__(self) -> bool:
        return self.holds

    def __str__(self) -> str:
        return self.explanation


def judge_invariant(prover: Prover, orders: Sequence[ir.Expr]) -> Verdict:
    """Decide whether I0 + k I1 + ... is invariant through as many loops as it has orders."""
    flow, loops = prover.flow, len(orders)
    shapes = shape_evaluator(flow.scope)
    for node in orders:
        shapes.scalar(node)
    require_preserved(flow, loops)
    proof = prover.prove(orders)
    if proof.failed_order is None:
        text = f"invariant {through(loops)}{_approximately(flow)}, proved {_HOW[proof.method]}"
    elif proof.doubt:
        text = f"not shown to be invariant at loop order {proof.failed_order}: {proof.doubt}"
    else:
        text = f"not invariant at loop order {proof.failed_order}{_approximately(flow)}"
        text += _describe(leftover(prover, orders[: proof.failed_order]))
    return Verdict(bool(proof), loops, proof.method, text)


def judge_factor(prover: Prover, factor: ir.Expr, cofactor: ir.Expr) -> Verdict:
    """Decide whether the one-loop derivative of a factor is the cofactor times it."""
    shapes = shape_evaluator(prover.flow.scope)
    for node in (factor, cofactor):
        shapes.scalar(node)
    require_preserved(prover.flow, 1)
    proof = prover.prove_factor(factor, cofactor)
    text = f"a factor with this cofactor, proved {_HOW[proof.method]}"
    return Verdict(bool(proof), 1, proof.method, text if proof else "its cofactor is wrong")


def judge_stable(flow: Flow, relations: Sequence[ir.Expr], loops: int) -> Verdict:
    """Decide whether running keeps all these polynomials at zero, once they are."""
    shapes = shape_evaluator(flow.scope)
    for node in relations:
        shapes.value(node)
    require_preserved(flow, loops)
    proof, terms = prove_stable(flow, relations, loops)
    if proof:
        text = f"stable {through(loops)}{_approximately(flow)}, proved {_HOW[proof.method]}"
    elif proof.doubt:
        text = f"not shown to be stable at loop order {proof.failed_order}: {proof.doubt}"
    else:
        text = f"not stable at loop order {proof.failed_order}{_approximately(flow)}"
        if terms:
            text += f"; where the relations hold, a derivative is a multiple of\n  {terms}"
    return Verdict(bool(proof), loops, proof.method, text)


def through(loops: int) -> str:
    return "at one loop" if loops == 1 else f"through {loops} loops"


def _approximately(flow: Flow) -> str:
    return " in the approximate (projected) flow" if flow.approximate else ""


def _cut(text: str) -> str:
    return text if len(text) <= 200 else f"{text[:200]}..."


def _describe(left: Leftover) -> str:
    if not left.terms:
        sources = f", and comes from {', '.join(left.sources)}" * bool(left.sources)
        return f"; what is left over is too large to expand{sources}"
    width = min(max(len(term) for term, _ in left.terms), 60)
    scale = [f", all times {_cut(left.multiplier)}"] * bool(left.multiplier)
    scale += [f", all divided by {_cut(left.denominator)}"] * (left.denominator != "1")
    lines = [f"; left over{''.join(scale)}:"]
    for term, betas in left.terms:
        lines.append(f"  {term:{width}}   from {', '.join(betas)}" if betas else f"  {term}")
    if left.size > len(left.terms):
        lines.append(f"  and {counted(left.size - len(left.terms), 'more term')}")
    return "\n".join(lines)
