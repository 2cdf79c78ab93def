"""A scenario solved for the flow's variables: a map from what stays free to a point of the flow."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace

from rgic.analysis.expressions import fresh_names, require_known, rewrite, substitute
from rgic.analysis.scenario import Scenario
from rgic.errors import LimitError, RgicError
from rgic.flow.expand import exact_point
from rgic.flow.flow import Entry, Flow, Point
from rgic.flow.identify import named_entries
from rgic.flow.polynomials import Quotient, substituted, value_of
from rgic.flow.ratios import Ratio, Ratios
from rgic.language import build, ir, tensors
from rgic.language.algebra import Algebra, Scalar
from rgic.language.checker import shape_evaluator
from rgic.language.printer import print_expression
from rgic.language.scope import Scope

MARK = "@"  # starts the symbol of a scenario's own parameter, which no model's name can


@dataclass(frozen=True)
class Boundary:
    """`flow` has the scenario's parameters among its symbols."""

    flow: Flow
    fixed: dict[int, Quotient]  # by variable; in the other variables and the symbols
    roots: tuple[ir.Let, ...] = ()  # the irrational numbers for which some of the symbols stand

    @property
    def free(self) -> list[int]:
        """The generators that the scenario leaves free, apart from the model's own symbols."""
        own = [g for name, g in self.flow.symbols.items() if name.startswith(MARK)]
        return own + [g for g in range(len(self.flow.variables)) if g not in self.fixed]

    def point(self, algebra: Algebra, generator: Callable[[int], Scalar]) -> Point:
        """Return the point at which each generator that is not fixed has the given value."""

        def value(g: int) -> Scalar:
            return _value(self.fixed[g], algebra, point.value) if g in self.fixed else generator(g)

        point = Point(self.flow, algebra, value)
        return point

    def with_lets(self, lets: Iterable[ir.Let]) -> "Boundary":
        return replace(self, flow=self.flow.with_lets(lets))


def solve_boundary(flow: Flow, scenario: Scenario) -> Boundary:
    """Solve each condition in turn, for the variable that it names if it is still free.

    A free name hides an abbreviation or a rename, so that a scenario suits any config. A condition
    on a component goes before one on its whole matrix.
    """
    keys = {key.text for key, _ in scenario.boundary if isinstance(key, ir.Name)}
    own = [n for n in scenario.free if n.text in keys or n.text not in flow.scope.parameters]
    marked = {name.text: ir.Name(text=MARK + name.text, span=name.span) for name in own}
    for key, given in scenario.boundary:
        _check_names(flow, key, given, marked)
    values, roots = _without_roots(
        [substitute(given, marked) for _, given in scenario.boundary], flow.scope
    )
    symbols = [*(name.text for name in marked.values()), *(root.name for root in roots)]
    boundary = Boundary(_with_symbols(flow, symbols), {}, roots)
    ring = exact_point(boundary.flow, range(len(flow.variables))).algebra
    assert isinstance(ring, Ratios)
    singled_out = {
        entry
        for key, _ in scenario.boundary
        if isinstance(key, ir.Index)
        for entry in _entries(flow, key)
    }
    for (key, given), value in zip(scenario.boundary, values, strict=True):
        entries = _entries(flow, key)
        for conjugate in (False, True):
            for position in range(len(shape_evaluator(flow.scope).value(key).entries)):
                entry = entries[position] if entries else None
                if entry in singled_out and isinstance(key, ir.Name) and len(entries) > 1:
                    continue
                try:
                    _impose(boundary, ring, key, value, (position, conjugate, entry))
                except OverflowError as error:
                    raise LimitError(str(error), given.span) from None
                except ZeroDivisionError:
                    message = "this condition makes an earlier one divide by zero"
                    raise RgicError(message, key.span) from None
    return boundary


def _without_roots(values: list[ir.Expr], scope: Scope) -> tuple[list[ir.Expr], tuple[ir.Let, ...]]:
    """Put a symbol for each root of a positive number. Rules then hold for any value of it."""
    names, roots = fresh_names("root", scope), dict[str, ir.Let]()

    def named(node: ir.Expr) -> ir.Expr | None:
        if isinstance(node, ir.Power) and (scope.rational(node.exponent) or 1).denominator > 1:
            base = node.base
        elif isinstance(node, ir.Call) and node.function == "sqrt":
            base = node.arg
        else:
            return None
        if (scope.rational(base) or 0) <= 0:
            return None
        if (text := print_expression(node)) not in roots:
            roots[text] = ir.Let(name=next(names), value=node)
        return build.name(roots[text].name)

    return [rewrite(value, named) for value in values], tuple(roots.values())


def _impose(
    boundary: Boundary,
    ring: Ratios,
    key: ir.Expr,
    value: ir.Expr,
    which: tuple[int, bool, Entry | None],
) -> None:
    """Add one component of `key = value`, or of its conjugate, to `boundary.fixed`."""
    (position, conjugate, entry), flow = which, boundary.flow
    evaluator = boundary.point(ring, ring.generator).evaluator
    left = evaluator.value(key, conjugate)
    try:
        right = tensors.fit(ring, evaluator.value(value, conjugate), left)
    except tensors.ShapeError as error:
        raise RgicError(f"shape mismatch: {error}", value.span) from None
    except RgicError as error:
        if "is not a polynomial" in error.message:
            hint = "a value is a rational function: let a free parameter stand for this"
            raise RgicError(error.message, error.span, hint) from None
        raise
    gap = (left.entries[position] - right.entries[position]).numerator
    if gap.is_zero():
        return
    name = print_expression(entry.expression(flow.scope) if entry else key)
    if entry and entry not in flow.entries:
        hint = "name only the components that the simplifications keep"
        raise RgicError(f"`{name}` is zero in this model, but not on the boundary", key.span, hint)
    degrees = gap.degrees()
    named = _named_variables(flow, key, entry.conjugated() if entry and conjugate else entry)
    linear = [g for g in named if degrees[ring.position[g]] == 1]
    if not linear:
        hint = "each condition must fix one more parameter, to a value as real as it is"
        raise RgicError(f"the condition on `{name}` fixes no further parameter", key.span, hint)
    slope = ring.wrap(gap.derivative(ring.position[linear[0]]))
    _fix(boundary, ring, linear[0], ring.generator(linear[0]) - ring.wrap(gap) / slope)


def _fix(boundary: Boundary, ring: Ratios, variable: int, value: Ratio) -> None:
    def generator(g: int) -> Ratio:
        return value if g == variable else ring.generator(g)

    for g, quotient in boundary.fixed.items():
        if any(h == variable for part in quotient for monomial in part for h, _ in monomial):
            boundary.fixed[g] = _value(quotient, ring, generator).quotient()
    boundary.fixed[variable] = value.quotient()


def _named_variables(flow: Flow, key: ir.Expr, entry: Entry | None) -> Iterator[int]:
    """Yield the variables for which to solve a condition: first the one that its key names."""
    for g, variable in enumerate(flow.variables):
        members = [member for _, member in variable.powers[0][0]]
        if entry in members or variable.name == print_expression(key):
            yield g
    yield from sorted(flow.variables_of(flow.scope.parameters_in(key)), reverse=True)
    yield from reversed(range(len(flow.variables)))


def _entries(flow: Flow, key: ir.Expr) -> list[Entry]:
    """Return the components that a key names, or none if it is a rename or a formula."""
    base = key.base if isinstance(key, ir.Index) else key
    is_parameter = isinstance(base, ir.Name) and base.text in flow.scope.parameters
    return named_entries(key, flow.scope) if is_parameter else []


def _check_names(flow: Flow, key: ir.Expr, value: ir.Expr, free: dict[str, ir.Name]) -> None:
    require_known(flow, key)
    shape_evaluator(flow.scope).value(key)
    for node in ir.descendants(value):
        known = not isinstance(node, ir.Name) or node.text in flow.scope
        if not known and isinstance(node, ir.Name) and node.text not in (*free, "I", "delta"):
            hint = f'if it is a parameter of the scenario, list it: free = ["{node.text}"]'
            if node.text in ("pi", "Pi", "π"):
                hint = "let a free parameter absorb it, as F does in F = m/(16*pi^2)"
            raise RgicError(f"unknown name `{node.text}`", node.span, hint)


def _with_symbols(flow: Flow, names: list[str]) -> Flow:
    def shifted(g: int) -> tuple[tuple[int, int]]:
        return ((g + len(names) * (g == flow.unit), 1),)

    entries = {
        entry: Quotient(*(substituted(part, shifted) for part in value))
        for entry, value in flow.entries.items()
    }
    symbols = flow.scope.symbols | {name: ir.Constant(name=name) for name in names}
    return replace(flow, scope=replace(flow.scope, symbols=symbols), entries=entries, memo={})


def _value(quotient: Quotient, algebra: Algebra, generator: Callable[[int], Scalar]) -> Scalar:
    above = value_of(quotient.terms, algebra, generator)
    if above is algebra.zero or quotient.denominator == {(): 1}:
        return above
    return above / value_of(quotient.denominator, algebra, generator)


def unmarked(node: ir.Expr) -> str:
    """Return a generator's name as the user wrote it."""
    return print_expression(node).removeprefix(MARK)
