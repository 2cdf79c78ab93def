"""Solve for the parameters of a boundary that the invariants determine."""

from collections.abc import Sequence
from typing import NamedTuple

from rgic.analysis.boundary import Boundary
from rgic.analysis.coordinates import value_on
from rgic.analysis.elimination import connected
from rgic.analysis.expressions import fresh_names
from rgic.analysis.logarithmic import candidates, logarithmic_relations
from rgic.analysis.relations import (
    Exponents,
    Image,
    Interpolation,
    leading_first,
    lift,
    polynomial_expression,
)
from rgic.analysis.samples import Batch, Batches
from rgic.analysis.vanishing import prove_vanishing
from rgic.language import build, ir

_EFFORT = 6_000_000  # for one round
_PATIENCE = 2  # degrees spent on a parameter's sign, once its square is known


class Solution(NamedTuple):
    """generator^power = expression, on the boundary."""

    generator: int
    power: int
    expression: ir.Expr
    rooted: bool  # whether the real root, positive for an even power, is as good as any other


class Reconstruction(NamedTuple):
    solutions: list[Solution]
    steps: list[ir.Let]  # a name for each solution, by which later ones use it
    unsolved: list[int]  # generators that are determined, but for which no formula was found
    positive: list[int]  # generators of which formulas use the positive root


def reconstruct(image: Image, nodes: Sequence[ir.Expr]) -> Reconstruction:
    """Return formulas for the parameters that the invariants determine.

    Each round takes the parameters of lowest degree, in the invariants and in earlier solutions.
    """
    boundary, flow = image.boundary, image.boundary.flow
    free = [g for g in boundary.free if not _is_conjugate(boundary, g)]
    free = [g for g in free if value_on(image.samples, flow.generators[g]) is not None]
    circuits = image.circuits([*nodes, *(flow.generators[g] for g in free)])
    targets = {
        free[j - len(nodes)]: circuit - {j}
        for j, circuit in circuits.items()
        if j >= len(nodes) and max(circuit - {j}, default=0) < max(len(nodes), 1)
    }
    relations = [circuit for j, circuit in circuits.items() if j < len(nodes)]
    solver = _Solver(image)
    for group in connected([*relations, *({*c, -1 - g} for g, c in targets.items())]):
        known = [nodes[i] for i in sorted(group) if i >= 0]
        solver.solve(known, {g: _symmetry(boundary, known, g) for g in targets if -1 - g in group})
    solutions = sorted(solver.solutions, key=lambda solution: free.index(solution.generator))
    unsolved = [g for g in targets if all(s.generator != g for s in solutions)]
    return Reconstruction(solutions, solver.steps, unsolved, solver.positive)


class _Solver:
    """Gathers solutions, and names each one so that later ones can use it."""

    def __init__(self, image: Image) -> None:
        self.image, self._names = image, fresh_names("P", image.boundary.flow.scope)
        self.solutions: list[Solution] = []
        self.steps: list[ir.Let] = []
        self.positive: list[int] = []

    def solve(self, known: list[ir.Expr], pending: dict[int, int]) -> None:
        """`pending` gives the least power of each generator. A sign is chosen as a last resort."""
        signless: list[tuple[Solution, ir.Expr]] = []
        while pending:
            found = _lowest(self.image, known or [build.ONE], pending)
            found = found or _high_powers(self.image, known, pending)
            if not found and signless:
                found = self._with_root(known, pending, *signless.pop())
            elif not found:
                return
            for solution in found:
                known.append(self._step(solution.expression, solution.expression))
                signless += [(solution, known[-1])] * (solution.power == 2 and not solution.rooted)
                del pending[solution.generator]
            self.solutions += found

    def _with_root(
        self, known: list[ir.Expr], pending: dict[int, int], square: Solution, name: ir.Expr
    ) -> list[Solution]:
        generator = self.image.boundary.flow.generators[square.generator]
        root = self._step(generator, build.call("sqrt", name))
        if found := _lowest(self.image, [*known, root], pending):
            known.append(root)
            self.positive.append(square.generator)
        return found

    def _step(self, on_boundary: ir.Expr, formula: ir.Expr) -> ir.Expr:
        name = next(self._names)
        self.image = self.image.with_lets([ir.Let(name=name, value=on_boundary)])
        self.steps.append(ir.Let(name=name, value=formula))
        return build.name(name)


def _high_powers(image: Image, nodes: list[ir.Expr], pending: dict[int, int]) -> list[Solution]:
    """Return a generator of which some power is a product of powers of the nodes."""
    boundary = image.boundary
    for g in pending:
        every = [*nodes, target := boundary.flow.generators[g]]
        for relation in logarithmic_relations(boundary, every):
            if any(relation.plain) or (power := int(relation.logs[-1])) <= 0:
                continue
            for left, right in candidates(boundary, every, relation):
                factors = left.factors if isinstance(left, ir.Product) else [left]
                formula = build.divide(right, build.multiply(factors[:-1]))
                gap = build.add([formula, build.negative(build.power(target, power))])
                if prove_vanishing(boundary, gap):
                    return [Solution(g, power, formula, True)]
    return []


def _is_conjugate(boundary: Boundary, generator: int) -> bool:
    variables = boundary.flow.variables
    return generator < len(variables) and variables[generator].entry.conjugate


def _symmetry(boundary: Boundary, nodes: Sequence[ir.Expr], generator: int) -> int:
    """Return 4, 2 or 1: the power of the generator on which alone the invariants depend."""
    field = Batches(62, 3)
    turns = [1, -1, field.unit]

    def value(g: int) -> Batch:
        values = field.random().values
        values[:] = [values[0] * (turn if g == generator else 1) for turn in turns]
        return Batch(values, field.prime)

    evaluator = boundary.point(field, value).evaluator
    values = [evaluator.scalar(node).values for node in nodes]
    return next(n for n, i in ((4, 2), (2, 1), (1, 0)) if all(x[0] == x[i] for x in values))


def _lowest(image: Image, nodes: list[ir.Expr], pending: dict[int, int]) -> list[Solution]:
    """Return the solutions of the lowest degree at which there are any."""
    search, generators = Interpolation(image, nodes, _EFFORT), image.boundary.flow.generators
    weights = {g: image.weights([*nodes, generators[g]]) for g in pending}
    squares: dict[int, tuple[int, Solution]] = {}  # by generator: the degree, and a solution
    while not search.exhausted:
        for _ in search.next_degree():
            pass
        degree, found = len(search.standard) - 1, []
        for g, least in pending.items():
            for power in (least, 2 * least, 3 * least)[: 1 if g in squares else 3]:
                if (formula := _solve(search, g, power, weights[g])) is not None:
                    solution = Solution(g, power, formula, least > 1 or power != 2)
                    found += [solution] * solution.rooted
                    squares[g] = (degree, solution)
                    break
        waited = [s for first, s in squares.values() if degree >= first + _PATIENCE]
        if found or waited:
            return found or waited
    return [solution for _, solution in squares.values()]


def _solve(search: Interpolation, generator: int, power: int, weights: list[int]) -> ir.Expr | None:
    """Look for generator^power = P/Q, where P and Q reach the search's last degree."""
    image, degree = search.image, len(search.standard) - 1
    target = build.power(image.boundary.flow.generators[generator], power)
    buckets: dict[int, list[Exponents]] = {}
    for times in (0, 1):
        for level in search.standard[: degree + 1 - times]:
            for monomial in level:
                grade = search.grade((*monomial, times * power), weights)
                buckets.setdefault(grade, []).append((*monomial, times))
    search.effort -= 10 * sum(map(len, buckets.values()))
    values = image.samples.values(target)
    for terms in sorted(buckets.values(), key=len):
        if not terms[-1][-1] or all(sum(term) < degree for term in terms):
            continue
        columns = [search.column(term[:-1], len(terms)) for term in terms]
        scaled = [
            column * values[: len(column)] % image.prime if term[-1] else column
            for term, column in zip(terms, columns, strict=True)
        ]
        for vector in sorted((search.kernel(scaled) or {}).values(), key=len):
            if (formula := _formula(search, target, [terms[j] for j in vector])) is not None:
                return formula
    return None


def _formula(search: Interpolation, target: ir.Expr, terms: list[Exponents]) -> ir.Expr | None:
    boundary = search.image.boundary
    if not terms[-1][-1] or not (exact := lift(boundary, [*search.nodes, target], terms)):
        return None
    below = leading_first({m: c for m, c in exact.items() if m[-1]})
    first = next(iter(below))
    sign = -1 if below[first] == exact[first] else 1
    above = {m: (sign * a, sign * b) for m, (a, b) in reversed(exact.items()) if not m[-1]}
    formula = build.divide(*(polynomial_expression(p, search.nodes) for p in (above, below)))
    gap = build.add([formula, build.negative(target)])
    return formula if prove_vanishing(boundary, gap) else None
