"""Expand the betas into component monomials, with python-flint."""

from collections.abc import Iterable, Sequence
from contextlib import AbstractContextManager, suppress

from rgic import limits
from rgic.errors import LimitError, RgicError
from rgic.flow.flow import Flow, Point, UnknownBeta
from rgic.flow.polynomials import Quotient, quotient_expression
from rgic.flow.ratios import Ratio, Ratios
from rgic.language import ir
from rgic.language.collector import seldom_collecting
from rgic.language.printer import print_expression

# flint stores every generator's exponent in every term, so a large model gets small rings.
_SHARED_RING = 200


def ring_variables(flow: Flow, parameters: Iterable[str], orders: Iterable[int]) -> Sequence[int]:
    """Return the variables of a ring that holds these parameters and their betas."""
    if len(flow.variables) <= _SHARED_RING:
        return range(len(flow.variables))
    scope, parameters = flow.scope, set(parameters)
    parameters.update(*(flow.sources(v) for v in flow.variables_of(parameters)))
    betas = [scope.betas[p, n].value for n in orders for p in parameters if (p, n) in scope.betas]
    return tuple(sorted(flow.variables_of(parameters | scope.parameters_in(*betas))))


def exact_point(flow: Flow, variables: Sequence[int]) -> Point:
    """Return the generic point: each of these variables, and each symbol, stands for itself."""
    ring = Ratios([*variables, *flow.symbols.values()], flow.unit)
    return Point(flow, ring, ring.generator)


def shared_point(flow: Flow, variables: Sequence[int]) -> Point:
    """Return the generic point, with the betas that earlier callers had it compute."""
    if (key := ("generic point", variables)) not in flow.memo:
        flow.memo[key] = exact_point(flow, variables)
    return flow.memo[key]


def known_betas(flow: Flow, loops: int) -> list[Quotient]:
    """Return all the expanded betas that are given, through that many loops."""
    orders = range(1, min(loops, flow.loops) + 1)
    return [beta for order in orders for beta in expanded_betas(flow, order) if beta]


def expanded_betas(flow: Flow, order: int) -> list[Quotient | None]:
    """Return the beta of each variable at one loop order, or None where it is not given."""
    if ("betas", order) not in flow.memo:
        flow.memo["betas", order] = expand(flow, range(len(flow.variables)), order)
    return flow.memo["betas", order]


def expand(flow: Flow, variables: Sequence[int], order: int) -> list[Quotient | None]:
    """Return the betas of some variables. One that is not a polynomial is an error."""
    by_parameter: dict[str, list[int]] = {}
    for variable in variables:
        by_parameter.setdefault(flow.variables[variable].entry.parameter, []).append(variable)
    betas: dict[int, Quotient] = {}
    point, in_ring, total = None, None, 0
    keep = order == 1 and len(flow.variables) <= _SHARED_RING
    for parameter, members in by_parameter.items():
        needed = ring_variables(flow, [parameter], [order])
        if point is None or needed != in_ring:
            point, in_ring = (shared_point if keep else exact_point)(flow, needed), needed
        try:
            with affording_a_beta(point), seldom_collecting():
                found = _betas(point, members, order)
                total += (terms := sum(len(beta.numerator) for beta in found.values()))
                if terms > limits.EXPANDED_TERMS:
                    raise OverflowError(f"this beta has over {limits.EXPANDED_TERMS:,} terms")
                if total > limits.ORDER_TERMS:
                    raise OverflowError(f"these betas have over {limits.ORDER_TERMS:,} terms")
                betas |= {v: _polynomial(flow, v, order, beta) for v, beta in found.items()}
        except OverflowError as error:
            raise LimitError.of(error, flow.scope.betas[parameter, order].span) from None
    return [betas.get(variable) for variable in variables]


def exact_beta(point: Point, variable: int, order: int) -> Ratio:
    """Return a beta at a generic point. Its expansion is charged to no other calculation."""
    with affording_a_beta(point):
        return point.beta(variable, order)


def affording_a_beta(point: Point) -> AbstractContextManager[None]:
    """Bound the work inside to that of one beta: a fixed amount, and more for a long model."""
    flow, ring = point.flow, point.algebra
    assert isinstance(ring, Ratios)
    if "nodes" not in flow.memo:
        statements: list[ir.Beta | ir.Let] = [*flow.scope.betas.values(), *flow.scope.lets.values()]
        flow.memo["nodes"] = sum(1 for s in statements for _ in ir.descendants(s.value))
    more = min(100 * flow.memo["nodes"] * len(ring.generators), 10 * limits.EXPANSION_BYTES)
    return ring.allowing(limits.EXPANSION_BYTES + more)


def require_polynomial(flow: Flow) -> None:
    """Expand each beta that divides, inverts or takes a root, to see that this cancels."""
    scope = flow.scope
    doubtful = {name for name, let in scope.lets.items() if _doubtful(flow, let.value)}
    for (name, order), beta in scope.betas.items():
        if _doubtful(flow, beta.value) or (doubtful and doubtful & scope.names_in(beta.value)):
            expand(flow, sorted(flow.variables_of([name])), order)
    renamed = [i for i, variable in enumerate(flow.variables) if len(variable.powers) > 1]
    for order in range(1, flow.loops + 1) if renamed else ():
        expand(flow, renamed, order)


def _doubtful(flow: Flow, root: ir.Expr) -> bool:
    for node in ir.descendants(root):
        if isinstance(node, ir.Reciprocal) and not flow.scope.rational(node.arg):
            return True
        if isinstance(node, ir.Call) and node.function in ("inv", "log", "sqrt", "abs", "arg"):
            return True
        if isinstance(node, ir.Power):
            exponent = flow.scope.rational(node.exponent)
            if exponent is None or exponent.denominator != 1 or not 0 <= exponent < 50:
                return True
    return False


def _betas(point: Point, variables: Iterable[int], order: int) -> dict[int, Ratio]:
    found = {}
    for variable in variables:
        with suppress(UnknownBeta):
            found[variable] = point.beta(variable, order)
    return found


def _polynomial(flow: Flow, variable: int, order: int, value: Ratio) -> Quotient:
    name, parameter = flow.variables[variable].name, flow.variables[variable].entry.parameter
    beta = value.quotient()
    if any(g < len(flow.variables) for monomial in beta.denominator for g, _ in monomial):
        below = print_expression(quotient_expression(Quotient(beta.denominator), flow.generators))
        message = f"the beta of {name} is not a polynomial: it has the denominator {below[:80]}"
        if name in flow.renames:
            raise RgicError(message, flow.renames[name].span, "drop or change this rename")
        hint = "take the denominator's inverse as a parameter of its own"
        raise RgicError(message, flow.scope.betas[parameter, order].span, hint)
    return beta
