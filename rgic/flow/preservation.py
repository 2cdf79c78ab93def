"""Does running keep the simplifications, and the declared reality and symmetry, intact?"""

import random
from collections.abc import Callable, Iterable

from rgic.errors import LimitError, RgicError
from rgic.flow.expand import affording_a_beta, exact_point
from rgic.flow.flow import Entry, Flow, Point, UnknownBeta
from rgic.flow.polynomials import Quotient, quotient_expression
from rgic.flow.residues import Residues
from rgic.language.algebra import Dual, Duals, Scalar
from rgic.language.printer import print_expression

EntryRates = Callable[[Entry], Scalar]


def moving(point: Point, rate: Callable[[int], Scalar | None]) -> Point:
    """Return the point in dual numbers, each variable moving at the given rate."""
    flow = point.flow

    def generator(g: int) -> Dual:
        return Dual(point.value(g), rate(g) if g < len(flow.variables) else None)

    return Point(flow, Duals(point.algebra), generator)


def constrained_entries(flow: Flow) -> list[Entry]:
    """Return the components, conjugates included, that are not variables themselves."""
    own = {variable.entry for variable in flow.variables}
    entries = (e for p in flow.scope.shapes for b in (False, True) for e in flow.components(p, b))
    return [entry for entry in entries if entry not in own]


def defects(point: Point, entries: Iterable[Entry], rates: EntryRates) -> Iterable[Scalar]:
    """Yield how far each entry's given rate is from the one that the variables imply."""
    tangent = moving(point, lambda variable: point.rate(variable, rates))
    for entry in entries:
        try:
            implied = tangent.entry(entry).rate
            yield rates(entry) if implied is None else rates(entry) - implied
        except UnknownBeta:
            yield point.algebra.zero


def require_preserved(flow: Flow, loops: int) -> None:
    """Raise an error that names a component and a term, if running leaves the flow's subspace."""
    for order in range(1, min(loops, flow.loops) + 1) if not flow.approximate else ():
        if ("preserved", order) not in flow.memo:
            _check_order(flow, order)
            flow.memo["preserved", order] = True


def _check_order(flow: Flow, order: int) -> None:
    if not flow.simplified and flow.scope.is_plainly_real():
        return
    field = Residues(160, random.Random(order))
    point = Point(flow, field, lambda _: field.random())
    entries = constrained_entries(flow)
    found = defects(point, entries, lambda entry: point.entry_beta(entry, order))
    for entry, defect in zip(entries, found, strict=True):
        if defect:
            raise _error(flow, entry, order)


def _leaving_term(point: Point, entry: Entry, order: int) -> str:
    try:
        with affording_a_beta(point):
            (defect,) = defects(point, [entry], lambda entry: point.entry_beta(entry, order))
            terms, denominator = defect.quotient()
    except (LimitError, OverflowError):
        return "a beta too large to expand"
    first = Quotient(dict(list(terms.items())[:1]), denominator)
    return f"the term {print_expression(quotient_expression(first, point.flow.generators))}"


def _error(flow: Flow, entry: Entry, order: int) -> RgicError:
    point = exact_point(flow, range(len(flow.variables)))
    term = _leaving_term(point, entry, order)
    name = print_expression(entry.expression(flow.scope))
    value = print_expression(quotient_expression(point.entry(entry).quotient(), flow.generators))
    message = f"running does not keep {name} = {value}: at order {order}, {term} leaves it"
    if entry.parameter in flow.simplified:
        hint = "simplify the parameters in that term too, or set simplify.approximate = true"
        return RgicError(message, flow.simplified[entry.parameter], hint)
    hint = f"the beta of {entry.parameter} must be as real or symmetric as it is declared"
    return RgicError(message, flow.scope.betas[entry.parameter, order].span, hint)
