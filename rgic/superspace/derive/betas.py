"""The betas of every parameter of a theory, from its anomalous dimensions."""

from dataclasses import dataclass, field, replace
from fractions import Fraction

from rgic.errors import RgicError
from rgic.indexed.model import Equation
from rgic.indexed.polynomial import ONE, Polynomial, delta, single, total
from rgic.indexed.terms import DELTA, Factor
from rgic.superspace.derive.gamma import (
    HALF,
    Superfields,
    T,
    act,
    combine,
    component,
    part,
    without_singlet,
)
from rgic.superspace.derive.groups import Abelian
from rgic.superspace.derive.parameters import (
    Couplings,
    Matrix,
    Parameters,
    completed,
    derivatives,
    weight,
)
from rgic.superspace.derive.theory import Field, Term, Theory, Vertex


@dataclass
class Derivation:
    """Equations in the order of their use, and what running generates that has no parameter."""

    theory: Theory
    equations: list[Equation] = field(default_factory=list)
    missing: dict[tuple[str, ...], Vertex] = field(default_factory=dict)
    missing_soft: dict[tuple[str, ...], Vertex] = field(default_factory=dict)
    missing_masses: list[tuple[Field, Field]] = field(default_factory=list)


def derive_betas(theory: Theory, loops: int) -> Derivation:
    """Return the betas, with the soft terms that running generates added to the theory."""
    mixed: list[tuple[Field, Field]] = []
    order = 1  # one loop finds nearly all that is missing, at a fraction of the cost
    while True:
        found = _Deriver(theory, Parameters(theory, mixed)).run(order)
        if found.missing:
            raise _not_closed(theory, list(found.missing.values()))
        if not found.missing_soft and not found.missing_masses:
            if order == loops:
                return found
            order += 1
        mixed += dict.fromkeys(found.missing_masses)
        added = (
            Term(Fraction(1, len(list(vertex.symmetries()))), None, vertex, theory.terms[0].span)
            for vertex in found.missing_soft.values()
        )
        theory = replace(theory, terms=(*theory.terms, *added))


def _not_closed(theory: Theory, missing: list[Vertex]) -> RgicError:
    """Name the generated terms, at the last term that differs from one of them by one field."""
    wanted = missing[0]
    near = (
        term
        for term in reversed(theory.terms)
        if len(term.vertex.fields) == len(wanted.fields)
        and len(set(term.vertex.fields) - set(wanted.fields)) <= 1
    )
    return RgicError(
        f"running generates {', '.join(f'`{v}`' for v in missing)}, which the superpotential lacks",
        next(near, theory.terms[0]).span,
        "fields with the same charges mix: add each such term, with a coupling of its own",
    )


class _Deriver:
    def __init__(self, theory: Theory, parameters: Parameters) -> None:
        self.theory, self.parameters = theory, parameters
        self.model = Superfields(theory, parameters)
        self.found = Derivation(theory)

    def run(self, loops: int) -> Derivation:
        """One loop is written out; two loops are in terms of named anomalous dimensions."""
        model = self.model
        explicit = model.gamma1()
        rates = {group: model.gauge_rates(group, explicit) for group in self.theory.groups}
        gamma1: Matrix | None = None
        for order in range(1, loops + 1):
            gamma = explicit
            if order == 2:
                gamma1 = self._abbreviated(explicit, 1)
                gamma = self._abbreviated(model.gamma2(gamma1), 2)
            for group, coupling in self.parameters.gauge.items():
                self._add(coupling, order, single(coupling) * part(rates[group][order - 1], 0, 0))
            for group, gaugino in self.parameters.gauginos.items():
                self._add(gaugino, order, 2 * part(rates[group][order - 1], 1, 0))
            self._superpotential(order, component(gamma, 0, 0))
            if self.theory.soft is not None:
                self._holomorphic_soft(order, gamma, model.tadpoles(gamma1))
                self._masses(order, gamma, gamma1)
        return self.found

    def _add(self, target: Factor, loops: int, right_side: Polynomial) -> None:
        self.found.equations.append(Equation(target, loops, right_side))

    def _superpotential(self, order: int, gamma: Matrix) -> None:
        symbols = self.parameters.couplings
        betas = combine(*((ONE, act(gamma, derivatives(symbols, n))) for n in (1, 2, 3)))
        self.found.missing |= self._couplings(order, symbols, betas)

    def _holomorphic_soft(
        self, order: int, gamma: Matrix, tadpoles: dict[Field, Polynomial]
    ) -> None:
        plain, soft = self.parameters.couplings, self.parameters.soft
        parts, lowest, mixed = [], component(gamma, 0, 0), component(gamma, 1, 0)
        for degree in (2, 3):
            parts.append((ONE, act(lowest, derivatives(soft, degree))))
            parts.append((-2 * ONE, act(mixed, derivatives(plain, degree))))
        for vertex, y in derivatives(plain, 3).items():
            if (rest := without_singlet(vertex)) and (mixing := tadpoles.get(vertex.fields[0])):
                parts.append(
                    (-2 * ONE, {rest: (y.at(2, 0, 1) * part(mixing, 1, 0).at(2)).summed(2)})
                )
        self.found.missing_soft |= self._couplings(order, soft, combine(*parts))

    def _couplings(
        self, order: int, symbols: dict[Term, Factor], betas: Couplings
    ) -> dict[tuple[str, ...], Vertex]:
        """Add the betas of these couplings, and return the vertices that have none."""
        for term, symbol in symbols.items():
            beta = betas.get(term.vertex, Polynomial())
            self._add(symbol, order, 1 / (weight(term) * term.coefficient) * beta)
        known = {term.vertex.key for term in symbols}
        return {v.key: v for v in reversed(betas) if v.key not in known and not v.vanishes()}

    def _masses(self, order: int, gamma: Matrix, gamma1: Matrix | None) -> None:
        extra = self._d_terms(order, gamma1)
        if gamma1 is not None:
            extra += self._scalar_loops()
        diagonal = ((ONE, {(f, f): x * delta(f.generations)}) for f, x in extra)
        betas = combine((2 * ONE, component(gamma, 1, 1)), *diagonal)
        for pair, mass in self.parameters.masses.items():
            self._add(mass, order, betas.get(pair, Polynomial()))
        self.found.missing_masses += [p for p in self._upper(betas) if p not in self.model.masses]

    def _d_terms(self, order: int, gamma1: Matrix | None) -> list[tuple[Field, Polynomial]]:
        """Return 2 g^2 q Tr(q m2) at one loop, and -4 g^2 q Tr(q m2 gamma1) at two."""
        traced = [(a, m.trace()) for (a, b), m in self.model.masses.items() if a == b]
        if gamma1 is not None:
            traced = [
                (a, -2 * (m * part(gamma1[b, a], 0, 0).at(1, 0)).summed(0, 1))
                for (a, b), m in self.model.masses.items()
                if (b, a) in gamma1
            ]
        parts = []
        for n, group in enumerate(self.theory.groups):
            if isinstance(group, Abelian):
                charges = {
                    f: q for f in self.theory.fields if isinstance(q := f.charges[n], Fraction)
                }
                trace = total(self.theory.size(f) * charges[f] * x for f, x in traced)
                named = self._named_scalar(f"S{order}_{group.coupling}", trace)
                square = part(self.model.squares[group], 0, 0)
                parts += [
                    (f, 2 * group.normalisation * q * square * named) for f, q in charges.items()
                ]
        return parts

    def _scalar_loops(self) -> list[tuple[Field, Polynomial]]:
        """Return 8 g^4 C (Tr(C m2)/dim(G) - C(G) |M|^2) for each gauge factor."""
        parts = []
        for group, gaugino in self.parameters.gauginos.items():
            trace = self.model.weighted_trace(group, self.model.masses)
            trace -= group.adjoint_casimir * single(gaugino) * single(gaugino).conj()
            square = part(self.model.squares[group], 0, 0)
            common = 8 * square * square * self._named_scalar(f"sigma_{group.coupling}", trace)
            parts += [(f, self.model.charge(group, f) * common) for f in self.theory.fields]
        return parts

    def _named_scalar(self, name: str, content: Polynomial) -> Polynomial:
        if not content:
            return content
        symbol = self.parameters.scalar(self.parameters.names.unused(name))
        self._add(symbol, 0, content)
        return single(symbol)

    def _abbreviated(self, gamma: Matrix, order: int) -> Matrix:
        """Return gamma - t rho/2 - conj(t) dagger(rho)/2 + t conj(t) Delta/2, each part named."""
        lowest = self._named_blocks(f"gamma{order}", component(gamma, 0, 0), True)
        rho = combine((-2 * ONE, component(gamma, 1, 0)))
        rho = self._named_blocks(f"rho{order}", rho, False)
        highest = combine((2 * ONE, component(gamma, 1, 1)))
        return combine(
            (ONE, lowest),
            (-HALF * T, rho),
            (-HALF * T.conj(), {(b, a): x.dagger() for (a, b), x in rho.items()}),
            (
                HALF * T * T.conj(),
                self._named_blocks("Delta1", highest, True) if order == 1 else highest,
            ),
        )

    def _named_blocks(self, stem: str, matrix: Matrix, hermitian: bool) -> Matrix:
        named = {}
        for a, b in self._upper(matrix) if hermitian else self._sorted(matrix):
            name = self.parameters.names.unused(
                f"{stem}_{a.name}" + (f"_{b.name}" if a != b else "")
            )
            block, real = matrix[a, b], hermitian and a == b
            if all(any(f.symbol.name == DELTA for f in term) for term in block.terms):
                symbol = self.parameters.scalar(name, real)
                self._add(symbol, 0, Fraction(1, a.generations) * block.trace())
                named[a, b] = single(symbol) * delta(a.generations)
            else:
                symbol = self.parameters.block(name, a, b, real)
                self._add(symbol, 0, block)
                named[a, b] = single(symbol)
        return completed(named) if hermitian else named

    def _sorted(self, matrix: Matrix) -> list[tuple[Field, Field]]:
        return sorted(matrix, key=lambda pair: list(map(self.theory.fields.index, pair)))

    def _upper(self, matrix: Matrix) -> list[tuple[Field, Field]]:
        place = self.theory.fields.index
        return [(a, b) for a, b in self._sorted(matrix) if place(a) <= place(b)]
