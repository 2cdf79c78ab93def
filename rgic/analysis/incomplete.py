"""What can still be tested when a point lacks some of the variables."""

from fractions import Fraction

from flint import fmpz_mat

from rgic.analysis.boundary import Boundary
from rgic.analysis.coordinates import Expander, combination, sparse_basis
from rgic.analysis.relations import whole
from rgic.analysis.sumrules import Prediction, Rule, expanded, needed_by


def rules_without(prediction: Prediction, missing: frozenset[int]) -> list[Rule]:
    """Return the combinations of linear rules from which the missing variables cancel.

    Only rules that need one of them take part, so that these are new.
    """
    flow = prediction.flow
    names = {flow.variables[g].name for g in missing}
    nodes = [r.expression for r in prediction.rules if r.linear and names.intersection(r.needs)]
    expander = Expander(Boundary(flow, {}))
    forms = [expander.terms(node) for node in nodes]
    terms = dict.fromkeys(term for form in forms for term in form)
    unknown = [t for t in terms if not isinstance(t, tuple) or missing.intersection(dict(t))]
    if not nodes[1:] or not unknown:
        return []
    rows = [whole([form.get(term, Fraction(0)) for form in forms]) for term in unknown]
    kernel, size = fmpz_mat([list(map(int, row)) for row in rows]).nullspace()
    vectors = [[Fraction(int(x)) for x in row] for row in kernel.transpose().tolist()[:size]]
    rules = []
    for vector in sparse_basis(vectors, nodes, expander):
        rule = combination(vector, nodes)
        if written := expanded(flow, expander, rule, True):
            rules.append(Rule(rule, written, written, needed_by(flow, written), "exact", True))
    return rules
