"""Atoms: the functions that an ansatz is built from. A monomial multiplies atoms, by number."""

from dataclasses import dataclass
from functools import cached_property

from rgic.flow.flow import Flow
from rgic.flow.polynomials import Monomial, Polynomial, expression_of, times
from rgic.language import build, ir
from rgic.language.printer import print_expression
from rgic.solver.diagonals import Diagonals
from rgic.solver.words import Alphabet, Word

Exact = dict[Monomial, Polynomial]  # monomials in atoms, with polynomials in the symbols
_INLINE = 24  # characters; a longer polynomial gets a name


@dataclass(frozen=True)
class Atom:
    """A variable, the trace of a word, a polynomial in earlier atoms, or any other expression."""

    size: int  # how long it is to read
    variables: frozenset[int]
    node: ir.Expr | None = None
    word: Word | None = None
    terms: Exact | None = None
    origin: tuple[int, str] | None = None  # of a derivative: of which atom, and along what


class Atoms:
    """The atoms so far. The first ones are the variables, in their order."""

    def __init__(self, flow: Flow, loops: int) -> None:
        self.flow, self._loops = flow, loops
        self._atoms = [Atom(1, frozenset([i]), v.expression) for i, v in enumerate(flow.variables)]
        self._traces: dict[Word, int] = {}
        self._expressions: dict[int, ir.Expr] = {}
        self.definitions: dict[str, ir.Expr] = {}  # of the polynomials that were given a name

    def __getitem__(self, atom: int) -> Atom:
        return self._atoms[atom]

    @cached_property
    def alphabet(self) -> Alphabet:
        return Alphabet(self.flow, self._loops)

    def add(self, atom: Atom) -> int:
        self._atoms.append(atom)
        return len(self._atoms) - 1

    def trace(self, word: Word) -> int:
        """Return the atom that is the trace of a closed word."""
        word = self.alphabet.canonical(word)
        if word not in self._traces:
            variables = self.flow.variables_of(self.alphabet.letters[i].parameter for i in word)
            self._traces[word] = self.add(Atom(len(word), frozenset(variables), word=word))
        return self._traces[word]

    def polynomial(self, terms: Exact, origin: tuple[int, str] | None = None) -> int:
        variables = frozenset().union(*(self[a].variables for m in terms for a, _ in m))
        return self.add(Atom(sum(map(self.size, terms)), variables, terms=terms, origin=origin))

    def size(self, monomial: Monomial) -> int:
        return 1 + sum([self._atoms[atom].size + (abs(n) > 2) for atom, n in monomial])

    def sort_key(self, monomial: Monomial) -> tuple[int, int, Monomial]:
        """Order monomials from the simplest."""
        return self.size(monomial), sum([abs(n) for _, n in monomial]), monomial

    def expression(self, atom: int) -> ir.Expr:
        """Return an atom as IR. A long polynomial is named, and enters `definitions`."""
        if atom not in self._expressions:
            found = self[atom]
            node = self.spelled_out(atom)
            if found.terms is not None and len(print_expression(node)) > _INLINE:
                parent = self.expression(found.origin[0]) if found.origin else None
                name = self.fresh_name()
                if found.origin and isinstance(parent, ir.Name):
                    name = self.fresh_name(f"{parent.text}_{found.origin[1]}")
                self.definitions[name], node = node, build.name(name)
            self._expressions[atom] = node
        return self._expressions[atom]

    def spelled_out(self, atom: int) -> ir.Expr:
        found = self[atom]
        if found.word is not None:
            return self.alphabet.trace_expression(found.word)
        return found.node or self.sum_expression(found.terms or {})

    def sum_expression(self, terms: Exact) -> ir.Expr:
        """Return a sum, in which three or more terms over the same denominator share it."""
        groups: dict[Monomial, Exact] = {}
        for monomial, coefficient in self._diagonals.gathered(terms).items():
            below = tuple(pair for pair in monomial if pair[1] < 0)
            groups.setdefault(below, {})[monomial] = coefficient
        parts = []
        for below, group in groups.items():
            shared = below if len(group) > 2 else ()
            own = [self._term(times(m, shared, -1), c) for m, c in group.items()]
            parts += [build.monomial(self._powers(shared), build.add(own))] if shared else own
        return build.add(parts)

    def fresh_name(self, wanted: str = "") -> str:
        name, count = wanted, 0
        while not name or name in self.flow.scope or name in self.definitions:
            count += 1
            name = f"{wanted}_{count}" if wanted else f"F{count}"
        return name

    @cached_property
    def _diagonals(self) -> Diagonals:
        return Diagonals(self.flow)

    def _term(self, monomial: Monomial, coefficient: Polynomial) -> ir.Expr:
        return build.monomial(
            self._powers(monomial), expression_of(coefficient, self.flow.generators)
        )

    def _powers(self, monomial: Monomial) -> list[tuple[ir.Expr, int]]:
        traces = self._diagonals.traces
        return [(traces[atom] if atom < 0 else self.expression(atom), n) for atom, n in monomial]
