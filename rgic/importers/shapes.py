"""Index spaces of a draft: slots that the betas contract, or add to each other, share one."""

from collections import defaultdict
from collections.abc import Iterable, Iterator

from rgic.errors import RgicError
from rgic.importers.draft import Draft
from rgic.indexed.model import Equation
from rgic.indexed.terms import DELTA, FIXED

Slot = tuple[str, int, bool]  # a name, the number of its slot, and whether the dual is meant


class Spaces:
    """The classes of slots that some equations identify."""

    def __init__(self, equations: Iterable[Equation]) -> None:
        self._parent: dict[Slot, Slot] = {}
        for (a, m, dual_a), (b, n, dual_b) in {pair for e in equations for pair in _contracted(e)}:
            for flip in (False, True):
                first, second = (
                    self._root((a, m, dual_a == flip)),
                    self._root((b, n, dual_b != flip)),
                )
                if first != second:
                    self._parent[max(first, second)] = min(first, second)

    def _root(self, slot: Slot) -> Slot:
        while slot in self._parent:
            parent = self._parent[slot]
            self._parent[slot], slot = self._parent.get(parent, parent), parent
        return slot

    def equal(self, name: str, m: int, n: int) -> bool:
        """Is one slot of a tensor in the space of another?"""
        return self._root((name, m, False)) == self._root((name, n, False))

    def family(self, name: str, slot: int) -> Slot:
        """Return the same value for all slots in one space or in its dual."""
        return min(self._root((name, slot, dual)) for dual in (False, True))


def _contracted(equation: Equation) -> Iterator[tuple[Slot, Slot]]:
    """Yield the pairs of slots that are dual; the left-hand side counts as its conjugate."""
    target = equation.target._replace(conjugated=True)
    for term in equation.value.terms:
        same = {f.indices[1]: f.indices[0] for f in term if f.symbol.name == DELTA}
        users = defaultdict(list)
        for factor in (target, *term):
            for n, index in enumerate(factor.indices):
                if index < FIXED and factor.symbol.name != DELTA:
                    users[same.get(index, index)].append((factor.symbol.name, n, factor.conjugated))
        yield from ((slots[0], slots[1]) for slots in users.values() if len(slots) == 2)


def infer_shapes(draft: Draft) -> dict[str, tuple[int, ...]]:
    """Return each parameter's shape. A space that nothing sizes has the default size."""
    spaces, options = Spaces(draft.equations), draft.options
    ranks = {f.symbol.name: len(f.indices) for f in draft.symbols.values()}
    known = dict(draft.sizes)
    for name in draft.roles:
        given = options.shape(name)
        given = given if len(given) == ranks[name] else tuple(n for n in given if n != 1)
        if options.shape(name) and len(given) != ranks[name]:
            message = f"`{name}` has {ranks[name]} indices in the source"
            raise RgicError(message, options.declared[name].span)
        known |= {(name, slot): size for slot, size in enumerate(given)}
    sized: dict[Slot, tuple[int, str]] = {}
    for (name, slot), size in known.items():
        first_size, first = sized.setdefault(spaces.family(name, slot), (size, name))
        if first_size != size:
            message = f"the betas join an index of `{name}` (size {size}) with one of `{first}`"
            at = options.declared[name].span if name in options.declared else draft.spans[name]
            raise RgicError(f"{message} (size {first_size})", at, "correct it with --declare")
    families = {n: [spaces.family(n, slot) for slot in range(ranks[n])] for n in draft.roles}
    if assumed := [name for name, own in families.items() if not sized.keys() >= set(own)]:
        draft.remarks.append(
            f"The source gives no size for indices of {', '.join(assumed)}: "
            f"they run to {options.generations} (--generations, --declare)."
        )
    default = (options.generations, "")
    return {name: tuple(sized.get(f, default)[0] for f in own) for name, own in families.items()}
