"""Change the variables of a flow: impose `[simplify] set`, and apply `[rename]`."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

from rgic import limits
from rgic.config import Config
from rgic.errors import LimitError, RgicError
from rgic.flow.expand import exact_point
from rgic.flow.flow import Flow, Point, Variable
from rgic.flow.identify import named_entries
from rgic.flow.polynomials import Monomial, Quotient, substituted, times
from rgic.flow.ratios import Ratio, Ratios
from rgic.language import build, ir, tensors
from rgic.language.checker import extend
from rgic.language.parser import parse_expression, parse_name


def impose(flow: Flow, config: Config) -> Flow:
    """Replace each parameter or component of `[simplify] set` by its polynomial in the others."""
    for key, text in config.settings.simplify.set.items():
        span = config.span("simplify", "set", key) or "set"
        target, formula = parse_expression(key, span), parse_expression(text, span)
        with _generic_point(flow, formula) as point:
            flow = _impose(point, target, formula)
    return flow


@contextmanager
def _generic_point(flow: Flow, formula: ir.Expr) -> Iterator[Point]:
    """Give a point at which to expand a formula, as far as the limits allow."""
    point = exact_point(flow, range(len(flow.variables)))
    assert isinstance(point.algebra, Ratios)
    try:
        with point.algebra.allowing(limits.EXPANSION_BYTES):
            yield point
    except OverflowError as error:
        raise LimitError.of(error, formula.span) from None


def _impose(point: Point, target: ir.Expr, formula: ir.Expr) -> Flow:
    flow = point.flow
    entries = named_entries(target, flow.scope)
    owner = {e: (s, i) for i, v in enumerate(flow.variables) for s, e in v.powers[0][0]}
    images: dict[int, Ratio] = {}
    for bar in (False, True):
        try:
            like = point.evaluator.value(target, bar)
            values = tensors.fit(point.algebra, point.evaluator.value(formula, bar), like).entries
        except tensors.ShapeError as error:
            raise RgicError(f"shape mismatch: {error}", formula.span) from None
        for entry, value in zip(entries, values, strict=True):
            entry = entry._replace(conjugate=bar)
            sign, variable = owner.get(entry, (0, -1))
            known = images.setdefault(variable, value * sign) * sign if sign else point.entry(entry)
            if known - value:
                message = "this value is not as real, symmetric or zero as the parameter must be"
                raise RgicError(message, formula.span)
    for image in images.values():
        above, below = ({g for m in part for g, _ in m} for part in image.quotient())
        if above & images.keys() or any(g < len(flow.variables) for g in below):
            raise RgicError("the value must be a polynomial in the other parameters", formula.span)
    return _without(flow, point, images, target)


def _without(flow: Flow, point: Point, images: dict[int, Ratio], target: ir.Expr) -> Flow:
    moved = Point(flow, point.algebra, lambda g: images[g] if g in images else point.value(g))
    number = {g: i for i, g in enumerate(g for g in range(flow.unit + 1) if g not in images)}
    entries = {
        entry: Quotient(*(substituted(part, lambda g: ((number[g], 1),)) for part in v.quotient()))
        for entry in flow.entries
        if (v := moved.entry(entry))
    }
    variables = tuple(
        replace(variable, partner=number[variable.partner])
        for i, variable in enumerate(flow.variables)
        if i not in images
    )
    simplified = flow.simplified | {named_entries(target, flow.scope)[0].parameter: target.span}
    return replace(flow, variables=variables, entries=entries, simplified=simplified, memo={})


def rename(flow: Flow, config: Config) -> Flow:
    """Replace one variable by each monomial of `[rename]`."""
    for name, text in config.settings.rename.items():
        span = config.span("rename", name)
        name = parse_name(name, span or "rename").text
        value = parse_expression(text, span or name)
        flow = _rename(flow, ir.Let(name=name, value=value, span=span))
    return flow


def _rename(flow: Flow, let: ir.Let) -> Flow:
    scope = extend(flow.scope, [let])
    with _generic_point(flow, let.value) as point:
        scalar = point.evaluator.scalar
        value, bar = (_monomial(flow, scalar(let.value, b), let) for b in (False, True))
    free = [g for g, exponent in value if exponent == 1 and not flow.is_renamed(g)]
    # A real variable needs a real monomial, and a complex one must not meet its own conjugate.
    partners = {g: flow.variables[g].partner for g in free}
    fitting = [g for g, h in partners.items() if (value == bar if g == h else h not in dict(value))]
    if not fitting:
        hint = "one component, not yet renamed and no more real than the rest, must have power 1"
        raise RgicError(f"`{let.name}` cannot replace any component", let.value.span, hint)
    chosen = max(fitting, key=lambda g: _first_in(flow, g, let.value))
    variables, images, name = list(flow.variables), {}, build.name(let.name)
    for g, monomial, node in (
        (partners[chosen], bar, build.call("conj", name)),
        (chosen, value, name),
    ):
        images[g] = times(((g, 2),), monomial, -1)
        ordered = sorted(monomial, key=lambda pair: pair[0] != g)
        powers = [(members, e * n) for h, n in ordered for members, e in flow.variables[h].powers]
        variables[g] = Variable(node, variables[g].partner, tuple(powers))
    entries = {
        entry: q._replace(terms=substituted(q.terms, lambda g: images.get(g, ((g, 1),))))
        for entry, q in flow.entries.items()
    }
    renames = flow.renames | {let.name: let.value}
    return replace(
        flow, scope=scope, variables=tuple(variables), entries=entries, renames=renames, memo={}
    )


def _first_in(flow: Flow, variable: int, node: ir.Expr) -> int:
    """Rank a variable higher, the earlier its parameter is written."""
    names = list(ir.names(node))
    parameter = flow.variables[variable].entry.parameter
    return -names.index(parameter) if parameter in names else -len(names)


def _monomial(flow: Flow, value: Ratio, let: ir.Let) -> Monomial:
    above, below = value.quotient()
    if list(above.values()) == list(below.values()) == [1]:
        monomial = times(next(iter(above)), next(iter(below)), -1)
        if all(g < len(flow.variables) for g, _ in monomial):
            return monomial
    cause = "is not a product of components" if above else "is zero after simplification"
    hint = 'a rename is one component times a monomial in others, as in "a[3,3]/Y[3,3]"'
    raise RgicError(f"the value of `{let.name}` {cause}", let.value.span, hint)
