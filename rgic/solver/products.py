"""Products of factors: each linear relation among the cofactors gives an invariant."""

from fractions import Fraction

from flint import fmpz_mat

from rgic.solver.context import Context
from rgic.solver.exact import make_exact
from rgic.solver.factors import Factors
from rgic.solver.linear import nullspace
from rgic.solver.terms import Candidate, Term, candidates_of, equations, log_term, points_for

_REDUCED = 60  # factors; a larger lattice keeps the basis of minimal supports


def find_products(factors: Factors, loops: int = 1) -> list[Candidate]:
    """Return the sums of logarithms of factors that are invariant, with small exponents."""
    context = factors.context
    ordered = sorted(factors.atoms, key=lambda atom: context.atoms[atom].size)
    invariant = [atom for atom in ordered if factors.basis_independent[atom]]
    # Each family is also solved alone, since reducing it together with the next would mix them.
    variables = [atom for atom in invariant if atom < len(context.flow.variables)]
    found = []
    for atoms in dict.fromkeys(map(tuple, (variables, invariant, ordered))):
        terms = [log_term(atom) for atom in atoms]
        matrix = equations(context.samples.get(context.field, points_for(terms)), terms, loops)
        relations = candidates_of(terms, nullspace(matrix, context.prime))
        found += relations
        if len(relations) > 1 and len(terms) <= _REDUCED and not context.symbols:
            found += _reduced(context, terms, relations, loops)
    return found


def _reduced(
    context: Context, terms: list[Term], found: list[Candidate], loops: int
) -> list[Candidate]:
    """Return an LLL-reduced basis of all the integer relations."""
    exact = [c.exact for c in found if make_exact(context, c, loops) and c.exact]
    if not exact:
        return []
    rows = fmpz_mat([[int(own[t][()]) if t in own else 0 for t in terms] for own in exact])
    # Dividing by the Hermite form of the columns gives a basis of every integer point of the span.
    hermite = fmpz_mat(rows.transpose().hnf().tolist()[: len(exact)]).transpose()
    reduced = []
    for row in hermite.solve(rows).numer_denom()[0].lll().tolist():
        own = {term: int(n) for term, n in zip(terms, row, strict=True) if n}
        residues = {term: n % context.prime for term, n in own.items()}
        reduced.append(Candidate(residues, {term: {(): Fraction(n)} for term, n in own.items()}))
    return reduced
