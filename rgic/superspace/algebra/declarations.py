"""Carry out the declarations of indices, constants, fields and superfields."""

from dataclasses import replace

from rgic.canonical.indexed import Signed, signed_group
from rgic.errors import LimitError
from rgic.superspace.algebra import multiplets
from rgic.superspace.algebra.budget import MAX_SLOTS
from rgic.superspace.algebra.objects import CONJUGATE_KIND, LORENTZ, SPINOR, Field, Kind, Role
from rgic.superspace.algebra.scope import Scope, Symbol, symbol_of
from rgic.superspace.algebra.syntax import Node, span_of

_ROLES = {"superfield": Role.GENERAL, "vector": Role.GENERAL, "chiral": Role.CHIRAL}
_SIGNS = {"symmetric": 1, "antisymmetric": -1}
# For each component: its description, its slots, whether it anticommutes, whether it must be real.
_SCALAR = ("a boson without indices", (), False, False)
_SPINOR = ("a complex fermion with one spinor index", (SPINOR,), True, False)
_VECTOR = ("a real boson with one lorentz index", (LORENTZ,), False, True)
_REAL = ("a real boson without indices", (), False, True)
_MULTIPLETS = {
    "chiral": (multiplets.chiral, (_SCALAR, _SPINOR, _SCALAR)),
    "vector": (multiplets.vector, (_VECTOR, _SPINOR, _REAL)),
}


def declare_indices(scope: Scope, statement: Node) -> None:
    """Carry out `index KIND NAME, ...`."""
    _, word, *names = statement.children
    kind = scope.kind_named(word)
    for name in names:
        if name in scope.indices:
            raise scope.error(name, f"the index `{name}` is declared twice")
        scope.indices[str(name)] = kind


def declare_fields(scope: Scope, statement: Node, taken: set[str]) -> None:
    """Carry out a declaration. `taken` has the names that the file declares anywhere."""
    word, attributes, *items = statement.children
    said = set(attributes.children)
    if {"boson", "fermion"} <= said or _SIGNS.keys() <= said:
        raise scope.error(attributes.children[-1], "these attributes contradict each other")
    if "const" in said and word in _ROLES:
        raise scope.error(word, "a superfield cannot be constant")
    varies = said & {"boson", "fermion"} and "const" not in said
    role = _ROLES.get(word, Role.FIELD if varies else Role.CONSTANT)
    for item in items:
        name, slots, components, *_ = item.children
        if components:
            if word not in _MULTIPLETS or slots or said or item.children[3:]:
                hint = "as in `chiral Phi(A, psi, F)` and `vector V(v, lam, aux)`"
                raise scope.error(name, "only a plain chiral or vector has components", hint)
            scope.define(name, str(name), _multiplet(scope, word, name, components.children))
            continue
        kinds = tuple(map(scope.kind_named, slots.children if slots else ()))
        if len(kinds) > MAX_SLOTS:
            raise LimitError(f"more than {MAX_SLOTS} indices", span_of(scope.source, name))
        blocks, group = _symmetries(scope, item, kinds, said)
        field = Field(str(name), next(scope.orders), role, kinds, "fermion" in said, blocks, group)
        scope.define(name, field.name, symbol_of(field.head()))
        if word not in ("real", "vector"):
            _add_conjugate(scope, name, field, taken)
        elif set(kinds) <= {LORENTZ}:
            field.conjugate = field


def _add_conjugate(scope: Scope, at: Node, field: Field, taken: set[str]) -> None:
    """The conjugate is `conj(NAME)`, or `NAMEbar` if it has other kinds of indices."""
    kinds = tuple(CONJUGATE_KIND[kind] for kind in field.kinds)
    wrapped, barred = kinds == field.kinds, f"{field.name}bar"
    while not field.odd and barred in taken:
        barred += "_"
    field.conjugate = replace(
        field,
        name=field.name if wrapped else barred,
        order=next(scope.orders),
        role=Role.ANTICHIRAL if field.role is Role.CHIRAL else field.role,
        kinds=kinds,
        wrapped=wrapped,
        conjugate=field,
        _heads={},
    )
    if field.odd or not wrapped:
        scope.define(at, barred, symbol_of(field.conjugate.head()))


def _multiplet(scope: Scope, word: str, name: Node, components: list[Node]) -> Symbol:
    build, wanted = _MULTIPLETS[word]
    if len(components) != len(wanted):
        hint = "; ".join(description for description, *_ in wanted)
        raise scope.error(name, f"a {word} superfield has three components", hint)
    heads = []
    for component, (description, kinds, odd, real) in zip(components, wanted, strict=True):
        field = scope.lookup(component).field
        if (
            field is None
            or (field.role, field.kinds, field.odd) != (Role.FIELD, kinds, odd)
            or field.conjugate is None
            or (real and field.conjugate is not field)
        ):
            raise scope.error(component, f"`{component}` must be {description}")
        heads.append(field.head())
    return Symbol((), build(*heads))


def _symmetries(
    scope: Scope, item: Node, kinds: tuple[Kind, ...], said: set[str]
) -> tuple[tuple[Signed, ...], tuple[Signed, ...]]:
    """Return the declared symmetries as blocks of slots, or else as a whole group."""
    name = item.children[0]
    everything: list[tuple[int, ...]] = [(k,) for k in range(len(kinds))]
    declared = [(everything, _SIGNS[word]) for word in said & _SIGNS.keys()]
    for symmetry in item.children[3:]:
        word, *lists = symmetry.children
        sets = [tuple(_slot(scope, n, len(kinds)) for n in places.children) for places in lists]
        declared.append((sets, _SIGNS[word]))
    generators = []
    for sets, sign in declared:
        slots = [k for members in sets for k in members]
        patterns = {tuple(kinds[k] for k in members) for members in sets}
        if len(sets) < 2 or len(set(slots)) < len(slots) or len(patterns) > 1:
            raise scope.error(name, "a symmetry needs two or more different slots of one kind")
        for other in sets[1:]:
            swap = dict(zip(sets[0] + other, other + sets[0], strict=True))
            generators.append((tuple(swap.get(k, k) for k in range(len(kinds))), sign))
    group = signed_group(generators, len(kinds))
    if group is None:
        raise scope.error(name, f"these symmetries force `{name}` to vanish")
    moved = [members for sets, _ in declared for members in sets]
    if len(set(moved)) == len(moved) and all(len(members) == 1 for members in moved):
        return tuple((tuple(sorted(k for (k,) in sets)), sign) for sets, sign in declared), ()
    return (), group


def _slot(scope: Scope, number: Node, count: int) -> int:
    if number not in [str(k + 1) for k in range(count)]:
        raise scope.error(number, f"there is no slot {number}", "slots count from 1")
    return int(number) - 1
