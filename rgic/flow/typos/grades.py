"""Terms that alone break a grading.

Each term asks that its grade be that of its sum: a linear condition on the weights of the
parameters. A term whose condition follows from no others is all that forbids some grading. That
is usual where one term feeds a parameter, so it counts as a typo only if even the least such
grading is confirmed by several more terms than it takes to fix it, or by the term's siblings.

Gradings that are even and odd under conjugation are found apart.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from fractions import Fraction
from functools import cached_property
from math import prod
from typing import NamedTuple

from rgic.errors import RgicError
from rgic.flow.polynomials import whole_scale
from rgic.flow.typos.lone_rows import Row, forced_zeros, lone_rows
from rgic.flow.typos.sites import Site, summands
from rgic.language import ir
from rgic.language.checker import shape_evaluator
from rgic.language.scope import Scope

CONFIRMATIONS = 4
_SHIFT, _STEP = 0, 1  # unknowns, as in gradings.Grading; the parameters follow, and then the sums
_LISTED = 12


class _Grade(NamedTuple):
    """A grade in the unknowns, and how many terms it stands for, up to CONFIRMATIONS."""

    row: Row
    terms: int = 1


class _Condition(NamedTuple):
    """The grade of a term less that of its sum, which is the unknown `total` if it has one."""

    row: Row
    terms: int
    site: Site
    total: int | None


def grading_typos(scope: Scope) -> Iterator[RgicError]:
    has_phases = any(parameter.field == "complex" for parameter in scope.parameters.values())
    for parity in (1, -1) if has_phases else (1,):
        system = _Conditions(scope, parity)
        lone = lone_rows([condition.row for condition in system.conditions])
        support = system.between_parameters(lone.keys()) if lone else {}
        for n, weights in lone.items():
            weights = {
                unknown: w
                for unknown, w in weights.items()
                if unknown < system.first_sum or unknown in support
            }
            confirming = {key: terms for u in weights for key, terms in support.get(u, {}).items()}
            spare = sum(confirming.values()) - (len(weights) - 1)
            if max(spare, system.siblings(n, weights)) >= CONFIRMATIONS:
                fault = "alone breaks a grading that all other terms share"
                yield system.conditions[n].site.warning(fault, _hint(scope, weights, parity))


def _hint(scope: Scope, weights: Row, parity: int) -> str:
    named = {name: weights[n] for n, name in enumerate(scope.parameters, 2) if n in weights}
    values = [Fraction(weight) for weight in named.values()] or [Fraction(1)]
    scale = whole_scale(values)
    scale = scale if values[0] > 0 else -scale
    listed = [f"{name}:{weight * scale}" for name, weight in named.items()]
    shown = " ".join(listed[:_LISTED]) + " ..." * (len(listed) > _LISTED)
    if parity > 0:
        return f"look for a wrong power or a missing factor; the weights are {shown}"
    return f"look for a missing or extra conj or dagger; the phases are {shown}"


class _Conditions:
    """The conditions of a model. A conjugate's weight is `parity` times its parameter's."""

    def __init__(self, scope: Scope, parity: int) -> None:
        self.scope, self.parity = scope, parity
        self.conditions: list[_Condition] = []
        self._sizes: dict[str, Counter[int]] = defaultdict(Counter)  # terms, by name and order
        self._shapes = shape_evaluator(scope)
        self._names = {
            name: _Grade({n: 1} if parity > 0 or parameter.field == "complex" else {})
            for n, (name, parameter) in enumerate(scope.parameters.items(), 2)
        }
        self.first_sum = self._next = len(self._names) + 2
        used = scope.names_in(*(beta.value for beta in scope.betas.values()))
        for let in (let for name, let in scope.lets.items() if name in used):
            self._names[let.name] = self._sum(let.value, let)
        for beta in scope.betas.values():
            loops: Row = {_SHIFT: 1, _STEP: beta.order - 1} if parity > 0 else {}
            self._add(beta.value, beta, _combined([(1, self._names[beta.name].row), (1, loops)]))

    def siblings(self, n: int, weights: Row) -> int:
        """Return how many terms of a parameter's betas speak against a term as its only source.

        A true source recurs at the other loop orders, and gives the parameter some grade.
        """
        beta = self.conditions[n].site.statement
        own = self._names[beta.name].row.keys() & weights
        if not isinstance(beta, ir.Beta) or not own:
            return 0
        sizes = self._sizes[beta.name]
        if self.parity > 0 and sizes.total() > CONFIRMATIONS and own <= self._weightless:
            return sizes.total() - 1
        return sizes.total() - sizes[beta.order]

    @cached_property
    def _weightless(self) -> set[int]:
        return forced_zeros([condition.row for condition in self.conditions])

    def between_parameters(self, lone: Iterable[int]) -> dict[int, dict[int, int]]:
        """Return, by unknown, the other conditions that hold it, with their numbers of terms.

        A sum's grade is replaced by that of a term that is not lone, so shared factors drop out.
        """
        lone, sums = set(lone), dict[int, Row]()
        chosen: dict[int | None, int] = {}
        for n, condition in enumerate(self.conditions):
            if n not in lone:
                chosen.setdefault(condition.total, n)

        def flat(row: Row) -> Row:
            return _combined((c, sums.get(unknown, {unknown: 1})) for unknown, c in row.items())

        for total in sorted(total for total in chosen if total is not None):
            sums[total] = flat(
                _combined([(1, self.conditions[chosen[total]].row), (1, {total: 1})])
            )
        holders: dict[int, dict[int, int]] = {}
        for n, condition in enumerate(self.conditions):
            for unknown in flat(condition.row) if n not in lone else ():
                holders.setdefault(unknown, {})[n] = condition.terms
        return holders

    def _sum(self, node: ir.Expr, statement: ir.Beta | ir.Let) -> _Grade:
        """Give a sum an unknown grade. Its number is above those of the sums inside it."""
        grades = list(self._terms(node, statement))
        total, self._next = self._next, self._next + 1
        for site, grade in grades:
            row = _combined([(1, grade.row), (-1, {total: 1})])
            self.conditions.append(_Condition(row, grade.terms, site, total))
        return _Grade({total: 1}, min(sum(grade.terms for _, grade in grades), CONFIRMATIONS))

    def _add(self, node: ir.Expr, beta: ir.Beta, expected: Row) -> None:
        for site, grade in self._terms(node, beta):
            row = _combined([(1, grade.row), (-1, expected)])
            self.conditions.append(_Condition(row, grade.terms, site, None))
            self._sizes[beta.name][beta.order] += grade.terms

    def _terms(self, node: ir.Expr, statement: ir.Beta | ir.Let) -> Iterator[tuple[Site, _Grade]]:
        for term in summands(node):
            if (grade := self._grade(term, statement)).terms:
                yield Site(term, statement), grade

    def _grade(self, node: ir.Expr, statement: ir.Beta | ir.Let) -> _Grade:
        scope = self.scope
        match node:
            case ir.Number() | ir.Name() if scope.rational(node) == 0:
                return _Grade({}, 0)
            case ir.Name():
                return self._names.get(node.text, _Grade({}))
            case ir.Sum():
                return self._sum(node, statement)
            case ir.Product():
                grades = [self._grade(factor, statement) for factor in node.factors]
                terms = min(prod(grade.terms for grade in grades), CONFIRMATIONS)
                return _Grade(_combined((1, grade.row) for grade in grades), terms)
            case ir.Power():
                multiple = scope.rational(node.exponent) or 0
            case ir.Call():
                multiple = self._multiple(node)
            case _:
                multiple = -1 if isinstance(node, ir.Reciprocal) else 1
        inner = self._grade(node.children[0], statement) if node.children else _Grade({})
        return inner._replace(row=_combined([(multiple, inner.row)]))

    def _multiple(self, call: ir.Call) -> Fraction | int:
        """Return the grade of a function, in units of its argument's."""
        if call.function in ("det", "adj"):
            side = (self._shapes.value(call.arg).shape or (1,))[0]
            return side - (call.function == "adj")
        even = int(self.parity > 0)
        multiples = {
            "conj": self.parity,
            "dagger": self.parity,
            "Re": even,
            "Im": even,
            "abs": even,
        }
        others: dict[str, Fraction | int] = {"inv": -1, "sqrt": Fraction(1, 2), "log": 0, "arg": 0}
        return {**multiples, **others}.get(call.function, 1)


def _combined(parts: Iterable[tuple[Fraction | int, Row]]) -> Row:
    total: Row = {}
    for multiple, row in parts:
        multiple = multiple.numerator if multiple.denominator == 1 else multiple
        for unknown, value in row.items():
            total[unknown] = total.get(unknown, 0) + multiple * value
    return {unknown: value for unknown, value in total.items() if value}
