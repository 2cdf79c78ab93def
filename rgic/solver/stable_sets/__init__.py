"""Sets of relations x = 0 and x = c y that one-loop running preserves together."""

import itertools
from collections.abc import Hashable
from fractions import Fraction

from rgic.flow.flow import Flow
from rgic.flow.polynomials import Polynomial, expression_of
from rgic.language import ir
from rgic.proof.stability import prove_stable
from rgic.solver.stable_sets.branching import Branching
from rgic.solver.stable_sets.packed import Packed, rational
from rgic.solver.stable_sets.relations import choices
from rgic.solver.stable_sets.subspace import ZERO, Image, Subspace
from rgic.solver.stable_sets.unions import irreducible

WORK = 4_000_000  # terms that one search may handle: about a second
LISTED = 300


def find_stable_sets(
    flow: Flow, allowed: set[int], most: int
) -> tuple[list[list[ir.Expr]], list[str]]:
    """Return the proved sets of up to `most` relations among the allowed variables, and notes.

    Unions of smaller sets are left out, and so are single relations that are factors. Where
    every value of a ratio will do, the set is listed with the simplest.
    """
    if not most:
        return [], []
    packed, found, covered = Packed(flow), dict[Hashable, Subspace](), ""
    families: list[Subspace] | None = None
    for relations, words in choices(flow, allowed):
        search = Branching(packed, relations, most)
        finished = search.run(WORK)
        found |= search.found
        if finished:
            covered, families = words, search.families if words == "all" else None
            break
    notes = []
    if covered != "all":
        notes.append(
            "the search for stable sets stopped short" + f"; it covered {covered}" * bool(covered)
        )
    spaces = list(itertools.islice(irreducible(found.values(), families), LISTED + 1))
    if len(spaces) > LISTED:
        notes.append(f"only the {LISTED} smallest stable sets are listed")
    sets = [_expressions(flow, space) for space in spaces[:LISTED]]
    proved = [nodes for nodes in sets if prove_stable(flow, nodes, 1)[0]]
    if len(proved) < len(sets):
        notes.append("stable sets may be missing: some that hold modulo a prime failed their proof")
    return proved, notes


def _expressions(flow: Flow, space: Subspace) -> list[ir.Expr]:
    relations = sorted(space.relations(), key=lambda r: r[0] if r[1].root == ZERO else r[1].root)
    return [_expression(flow, *relation) for relation in relations]


def _expression(flow: Flow, variable: int, image: Image) -> ir.Expr:
    """Return a relation with whole coefficients, of which the first is positive."""
    if image.root == ZERO:
        return flow.generators[variable]
    ratio = rational(image.scale, 2**15) or Fraction(1)  # if it is not small, the proof fails
    size = abs(ratio.numerator)
    terms: Polynomial = {((image.root, 1),): Fraction(size), ((variable, 1),): -size / ratio}
    return expression_of(terms, flow.generators)
