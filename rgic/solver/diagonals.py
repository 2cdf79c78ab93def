"""Write a sum of diagonal entries as the trace that it is."""

from collections import Counter

from rgic.flow.flow import Flow
from rgic.flow.polynomials import UNIT, Monomial, Polynomial, times
from rgic.language import build, ir


class Diagonals:
    """The traces that are sums of two or more variables. They have negative atom numbers."""

    def __init__(self, flow: Flow) -> None:
        self.traces: dict[int, ir.Expr] = {}
        self._owner: dict[int, tuple[int, Counter[int]]] = {}
        plain: dict[Monomial, int] = {((v, 1),): v for v in range(len(flow.variables))}
        for name, shape in flow.scope.shapes.items():
            for bar in (False, True) if len(shape) == 2 and shape[0] == shape[1] else ():
                values = [flow.entries.get(e) for e in flow.components(name, bar)[:: shape[0] + 1]]
                terms = [t for value in filter(None, values) for t in value.terms.items()]
                weights = Counter(plain.get(m, -1) if c == 1 else -1 for m, c in terms)
                whole = all(value.denominator == UNIT for value in filter(None, values))
                if whole and len(weights) > 1 and not weights.keys() & {-1, *self._owner}:
                    matrix = build.call("conj", build.name(name)) if bar else build.name(name)
                    self.traces[-1 - len(self.traces)] = build.call("Tr", matrix)
                    self._owner |= dict.fromkeys(weights, (-len(self.traces), weights))

    def gathered(self, terms: dict[Monomial, Polynomial]) -> dict[Monomial, Polynomial]:
        """Return the terms, with those that add up to a multiple of a trace replaced by it."""
        for monomial in list(terms):
            for variable in [v for v, n in monomial if n == 1 and v in self._owner]:
                if monomial not in terms:
                    break
                trace, weights = self._owner[variable]
                unit = {m: c / weights[variable] for m, c in terms[monomial].items()}
                others = times(monomial, ((variable, 1),), -1)
                parts = {
                    times(others, ((v, 1),)): {m: c * weight for m, c in unit.items()}
                    for v, weight in weights.items()
                }
                if parts.items() <= terms.items():
                    traced = (times(others, ((trace, 1),)), unit)
                    kept = (traced if m == monomial else (m, c) for m, c in terms.items())
                    terms = {m: c for m, c in kept if m not in parts}
        return terms
