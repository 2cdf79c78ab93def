"""The parameters of a theory as tensors in generation space, and their names."""

from collections.abc import Iterable
from itertools import count, permutations

from rgic.indexed.names import Names
from rgic.indexed.polynomial import Polynomial, single
from rgic.indexed.terms import Factor, Symbol, Symmetry
from rgic.superspace.derive.theory import Field, Term, Theory, Vertex

# X[I, J] has the free indices 0 and 1, and T[vertex] the index n in slot n. A field with one
# generation has no index.
Matrix = dict[tuple[Field, Field], Polynomial]
Couplings = dict[Vertex, Polynomial]


class Parameters:
    """The symbols of a theory. `mixed` lists the pairs of fields with a soft mass between them."""

    def __init__(self, theory: Theory, mixed: Iterable[tuple[Field, Field]] = ()) -> None:
        self._ranks = count(1)
        self._chosen = dict(theory.soft or {})
        given = [*(g.coupling for g in theory.groups), *(t.coupling or "" for t in theory.terms)]
        self.names = Names([*given, *self._chosen.values()])
        self._rows = _row_fields(theory)
        soft = theory.soft is not None
        self.gauge = {g: self._symbol(g.coupling, (), True) for g in theory.groups}
        self.gauginos = {
            g: self._symbol(self._soft_name(g.coupling, "M" + g.coupling.removeprefix("g")), ())
            for g in theory.groups
            if soft
        }
        self.couplings = {t: self._coupling(t.coupling, t) for t in theory.terms if t.coupling}
        self.soft = {
            term: self._coupling(self._soft_term_name(term), term)
            for term in theory.terms
            if soft and len(term.vertex.fields) > 1
        }
        self.masses = {
            (a, b): self.block(self._mass_name(a, b), a, b, a == b)
            for a, b in [*((field, field) for field in theory.fields), *mixed]
            if soft
        }

    def scalar(self, name: str, real: bool = True) -> Factor:
        return self._symbol(name, (), real)

    def block(self, name: str, a: Field, b: Field, hermitian: bool) -> Factor:
        """Return a new symbol for X[a, b], transposed if `a` labels the rows of the couplings."""
        slots = [(n, field.generations) for n, field in enumerate((a, b)) if field.generations > 1]
        return self._symbol(name, slots[::-1] if a in self._rows else slots, hermitian)

    def _symbol(
        self,
        name: str,
        slots: Iterable[tuple[int, int]],
        hermitian: bool = False,
        symmetry: Symmetry = (),
    ) -> Factor:
        sizes = dict(slots)
        symbol = Symbol(next(self._ranks), name, tuple(sizes.values()), hermitian, symmetry)
        return Factor(symbol, False, tuple(sizes))

    def _coupling(self, name: str, term: Term) -> Factor:
        sizes = {n: f.generations for n, f in enumerate(term.vertex.fields) if f.generations > 1}
        slots = list(sizes)
        symmetry = {
            tuple(slots.index(order[slot]) for slot in slots): sign
            for order, sign in term.vertex.symmetries()
            if any(order[slot] != slot for slot in slots)
        }
        return self._symbol(name, sizes.items(), False, tuple(symmetry.items()))

    def _soft_name(self, key: str, default: str) -> str:
        return self._chosen.get(key) or self.names.unused(default)

    def _soft_term_name(self, term: Term) -> str:
        fields = term.vertex.fields
        stem = term.coupling or "_".join(field.name for field in fields)
        return self._soft_name(term.coupling or "", f"{'a' if len(fields) == 3 else 'b'}_{stem}")

    def _mass_name(self, a: Field, b: Field) -> str:
        if a == b:
            return self._soft_name(a.name, f"m{a.name}2")
        return self.names.unused(f"m{a.name}{b.name}2")


def weight(term: Term) -> int:
    """Return the number of equal terms that differentiating by the fields gives."""
    return len(list(term.vertex.symmetries()))


def derivatives(symbols: dict[Term, Factor], degree: int) -> Couplings:
    """Return the derivatives of the terms of one degree by their fields, in every order."""
    table = {}
    for term, symbol in symbols.items():
        if len(term.vertex.fields) == degree:
            for order in permutations(range(degree)):
                vertex, sign = term.vertex.reordered(order)
                entry = single(symbol).at(*map(order.index, range(degree)))
                table[vertex] = sign * weight(term) * term.coefficient * entry
    return table


def completed(upper: Matrix) -> Matrix:
    """Return the hermitian matrix that has these blocks."""
    return {(b, a): block.dagger() for (a, b), block in upper.items()} | upper


def _row_fields(theory: Theory) -> set[Field]:
    """Return the fields whose first matrix or column has them on its rows."""
    on_rows: dict[Field, bool] = {}
    indexed = [[f for f in term.vertex.fields if f.generations > 1] for term in theory.terms]
    for size in (2, 1):
        for fields in (fields for fields in indexed if len(fields) == size):
            for field in fields:
                on_rows.setdefault(field, field not in fields[1:])
    return {field for field, row in on_rows.items() if row}
