"""Read the terms of a superpotential, and find the gauge invariant of each."""

from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction

from lark import Token, Tree

from rgic.errors import RgicError, suggest
from rgic.files.grammars import Node, Parsed, parse_text
from rgic.files.text import Source
from rgic.superspace.derive.groups import Charge, Group, Invariant, Rep, Unitary
from rgic.superspace.derive.theory import Field, Term, Vertex

_EXAMPLE = "write a sum of number * coupling * fields, as in y*A*B*C - 1/2*m*A^2"
_MAX_DIGITS = 30


def read_terms(
    text: str, source: Source, offset: int, groups: Sequence[Group], fields: Mapping[str, Field]
) -> Iterator[Term]:
    """Yield the terms of a sum that begins at an offset in the source."""
    parsed = parse_text("superpotential", text, source, offset, _EXAMPLE)
    sign = 1
    for node in parsed.tree.children:
        if isinstance(node, Token):
            sign = -1 if node == "-" else 1
            continue
        coefficient, names, structure = _factors(parsed, node)
        coupling = _coupling(parsed, node, [name for name in names if name not in fields], fields)
        present = tuple(fields[name] for name in names if name in fields)
        if not 1 <= len(present) <= 3:
            message = f"{parsed.quote(node)} is not covered: a term has one, two or three fields"
            raise parsed.error(node, message)
        vertex = _vertex(parsed, node, present, structure, groups)
        yield Term(sign * coefficient, coupling, vertex, parsed.span(node))


def _factors(parsed: Parsed, term: Tree) -> tuple[Fraction, list[str], str]:
    """Return a term's number, its names as often as they occur, and its d or f."""
    coefficient, names, structure = Fraction(1), [], ""
    factors = list(term.children)
    for factor in factors:
        match factor:
            case Token():
                coefficient *= _number(parsed, factor)
            case Tree(data="ratio" | "divisor", children=[*above, below]):
                coefficient *= _number(parsed, above[0]) if above else 1
                coefficient /= _number(parsed, below)
            case Tree(data="structure", children=[head, *inside]):
                structure = str(head)[0]
                factors += inside
            case Tree(children=[name, *exponent]):
                power = _number(parsed, exponent[0]) if exponent else Fraction(1)
                if power.denominator != 1:
                    raise parsed.error(factor, "a power must be a whole number")
                names += [str(name)] * min(power.numerator, 4)
        if len(str(coefficient)) > _MAX_DIGITS:
            raise parsed.error(term, f"a coefficient has more than {_MAX_DIGITS} digits")
    return coefficient, names, structure


def _number(parsed: Parsed, token: Node) -> Fraction:
    if len(str(token)) > _MAX_DIGITS or not Fraction(str(token)):
        raise parsed.error(token, f"a number must be nonzero, with at most {_MAX_DIGITS} digits")
    return Fraction(str(token))


def _coupling(parsed: Parsed, term: Tree, names: list[str], fields: Mapping[str, Field]) -> str:
    if not names:
        hint = "give it one, with a name that no field has"
        raise parsed.error(term, f"{parsed.quote(term)} has no coupling", hint)
    if len(names) > 1:
        message = f"{parsed.quote(term)} has several factors that are not fields"
        hint = suggest(names[-1], fields) or "a term has one coupling; list its fields in [fields]"
        raise parsed.error(term, f"{message}: {', '.join(names[:4])}", hint)
    return names[0]


def _vertex(
    parsed: Parsed, term: Tree, fields: tuple[Field, ...], structure: str, groups: Sequence[Group]
) -> Vertex:
    choices: list[list[Invariant]] = []
    for n, group in enumerate(groups):
        choices.append(group.invariants([field.charges[n] for field in fields]))
        if not choices[-1]:
            raise _not_invariant(parsed, term, group, [field.charges[n] for field in fields])
    vertices = {}
    for name in "fd":
        tensors = (next((t for t in found if t.name == name), found[0]) for found in choices)
        vertex = Vertex(fields, tuple(tensors))
        vertices[vertex.structure] = vertex
    if structure and structure not in vertices:
        hint = "f(...) needs three adjoints, and d(...) three adjoints of SU(3) or more"
        raise parsed.error(term, f"{parsed.quote(term)} has no invariant {structure}", hint)
    alive = [v for name, v in vertices.items() if structure in ("", name) and not v.vanishes()]
    if not alive:
        message = f"{parsed.quote(term)} is zero: its gauge indices are antisymmetric"
        raise parsed.error(term, message, "it needs different fields, or more generations")
    if len(alive) > 1:
        message = f"{parsed.quote(term)} is ambiguous: three adjoints have two invariants"
        raise parsed.error(term, message, f"write {alive[0]} or {alive[1]}")
    return alive[0]


def _not_invariant(parsed: Parsed, term: Tree, group: Group, charges: list[Charge]) -> RgicError:
    message = f"{parsed.quote(term)} is not gauge invariant under the {group}"
    reps = [charge for charge in charges if isinstance(charge, Rep)]
    if not isinstance(group, Unitary):
        total = sum(charge for charge in charges if isinstance(charge, Fraction))
        return parsed.error(term, f"{message}: its charges add up to {total}")
    listed = " x ".join(rep.value for rep in reps)
    data = [group.data(rep) for rep in reps]
    two_index = any(abs(d.boxes) == 2 for d in data) and Rep.SINGLET not in reps
    if two_index and len(reps) == 3 and sum(d.boxes for d in data) % group.n == 0:
        message = f"{parsed.quote(term)} is not covered: no invariant of the {group} is listed for"
        return parsed.error(term, f"{message} {listed}")
    return parsed.error(term, f"{message}: {listed} holds no singlet")
