"""Sums of monomials in the components: the kernel of a sparse system, at one loop and beyond."""

import math
from collections.abc import Iterable, Mapping

import numpy as np

from rgic import limits
from rgic.errors import LimitError
from rgic.flow.expand import expanded_betas
from rgic.flow.gradings import gradings
from rgic.flow.polynomials import Monomial
from rgic.solver.ansatz import WORD, Grades, Letters
from rgic.solver.buckets import solve_class, solve_orders
from rgic.solver.checkpoint import Arrays
from rgic.solver.context import Context
from rgic.solver.orbits import symmetry_generators, whole_orbits, with_products
from rgic.solver.system import System
from rgic.solver.terms import Candidate

Logs = Mapping[int, Mapping[Monomial, int] | None]

_PER_CLASS = 120_000  # monomials that one unit of work holds, if the buckets are small
_LONG = 2_000_000  # monomials from which a search is announced
_ORBITS = 20_000_000  # monomials from which it pays to find the symmetries
_BYTES_PER_ENTRY = 48


def find_sums(context: Context) -> list[Candidate]:
    """Return a basis of the one-loop invariants in the ansatz, streamed one class at a time."""
    flow, shape = context.flow, context.shape
    size = shape.count(list(context.signs.values()))
    context.sizes |= {"max_term": shape.max_term, "max_power": shape.max_power}
    if shape.max_degree < shape.max_term * shape.max_power:
        context.sizes["max_degree"] = shape.max_degree
    context.sizes["monomials"] = size
    _require_room(context, size)
    if size >= _LONG:
        context.workers.progress.announce(f"the ansatz has {size:,} monomials")
    generators = symmetry_generators(flow, context.signs) if size >= _ORBITS else []
    symmetries, grades = with_products(generators), Grades.of(flow, 1)
    classes = 1 << (size // _PER_CLASS // (1 + len(symmetries) // 8)).bit_length()
    if context.loops == 1:  # higher orders need both of two conjugate buckets
        symmetries.insert(0, [variable.partner for variable in flow.variables])
    system = context.shifts.system(Letters.of(context.signs, shape, grades, symmetries, classes))
    solved = context.workers.run("one loop", solve_class, system, range(classes))
    found = _candidates(system, solved)
    return whole_orbits(found, generators, grades) if generators else found


def extend_sums(context: Context, sums: list[Candidate], logs: Logs, loops: int) -> list[Candidate]:
    """Solve all orders together, with logarithms, in each bucket that has a one-loop solution."""
    grades = Grades.of(context.flow, loops)
    letters = Letters.of(context.signs, context.shape, grades)
    system = context.shifts.system(letters, loops, logs)
    pairs = zip(letters.variable.tolist(), letters.exponent.tolist(), strict=True)
    number, width = {pair: i for i, pair in enumerate(pairs)}, context.shape.max_term
    leading: dict[int, list[list[int]]] = {0: []} if logs else {}
    for monomial in sorted({term.monomial for candidate in sums for term in candidate.residues}):
        row = [number[pair] for pair in monomial] + [-1] * (width - len(monomial))
        leading.setdefault(grades.grade(monomial), []).append(row)
    buckets = [
        (
            np.array(rows, np.int64).reshape(-1, width),
            [(grade + order * grades.step) % WORD for order in range(loops)],
        )
        for grade, rows in leading.items()
    ]
    count = min(len(buckets), 1 + context.sizes["monomials"] // (_PER_CLASS // 4))
    units = [buckets[i::count] for i in range(count)]
    stage = "logarithms" if loops == 1 else "higher loops"
    return _candidates(system, context.workers.run(stage, solve_orders, system, units))


def _candidates(system: System, results: Iterable[Arrays]) -> list[Candidate]:
    found = []
    for lengths, columns, values in results:
        entries = iter(zip(system.terms_of(columns), values.tolist(), strict=True))
        found += [Candidate(dict([next(entries) for _ in range(n)])) for n in lengths.tolist()]
    return [candidate for candidate in found if candidate.leading()]


def _require_room(context: Context, size: int) -> None:
    """Refuse an ansatz past the limit, or one whose average bucket is too large for the memory."""
    shape = context.shape
    hint = f"lower search.max_term ({shape.max_term}) or search.max_power ({shape.max_power})"
    if size > limits.ANSATZ:
        described = f"{size:,}" if size < 10**18 else f"about 10^{int(math.log10(size))}"
        message = f"the ansatz has {described} monomials; the limit is {limits.ANSATZ:,}"
        raise LimitError(message, None, hint)
    if size < _LONG:
        return
    import psutil

    # Most monomials lie within about four standard deviations of grade, in each grading.
    n, buckets = len(context.signs), 1.0
    for grading in gradings(context.flow):
        spread = math.sqrt(shape.max_term * sum(w * w for w in grading.weights.values()) / n)
        buckets *= 1 + 2 * shape.max_power * spread
    terms = sum(len(beta.terms) for beta in expanded_betas(context.flow, 1) if beta) / n
    needed = size / buckets * shape.max_term * max(terms, 2) * _BYTES_PER_ENTRY * context.loops
    if needed > (memory := psutil.virtual_memory().available):
        message = (
            f"the ansatz has {size:,} monomials, and one bucket needs about "
            f"{needed / 1e9:,.0f} GB, where {memory / 1e9:.0f} GB are free"
        )
        raise LimitError(message, None, hint)
