"""From a draft to a model: remove roots, settle shapes and reality, and say what was assumed."""

from collections.abc import Iterator, Mapping
from fractions import Fraction

from rgic.errors import RgicError, suggest
from rgic.importers.draft import Draft, Imported, Role
from rgic.importers.reality import infer_symbols
from rgic.importers.roots import remove_roots
from rgic.importers.shapes import infer_shapes
from rgic.indexed.model import to_program, without_unused
from rgic.indexed.terms import Symbol
from rgic.language import ir
from rgic.language.scope import Scope


def finish(draft: Draft) -> Imported:
    draft.equations = without_unused(draft.equations)
    _check_betas(draft)
    _apply_declarations(draft)
    remove_roots(draft)
    symbols = infer_symbols(draft, infer_shapes(draft))
    used = {symbol.name for e in draft.equations for symbol in e.value.symbols()}
    constants = {name: value for name, value in draft.constants.items() if name in used}
    equations = [
        e._replace(target=e.target._replace(symbol=symbols[e.target.symbol.name])) if e.loops else e
        for e in sorted(draft.equations, key=lambda e: e.loops)
    ]
    remarks = [*draft.remarks, *_assumptions(draft, symbols, constants)]
    return Imported(to_program(draft.title, equations, constants), remarks, draft.warnings)


def _check_betas(draft: Draft) -> None:
    seen = set()
    for target, loops, _, span in draft.equations:
        if (target, loops) in seen:
            raise RgicError(f"`{target.symbol.name}` has two betas at order {loops}", span)
        seen.add((target, loops))
    for name in draft.roles.keys() - {target.symbol.name for target, loops in seen if loops == 1}:
        raise RgicError(f"the one-loop beta of `{name}` is missing", draft.spans[name])


def _apply_declarations(draft: Draft) -> None:
    for name, declared in draft.options.declared.items():
        if name not in draft.roles and name not in draft.constants:
            hint = suggest(name, [*draft.roles, *draft.constants], always=True)
            raise RgicError(f"the source has no `{name}`", declared.span, hint)
        if isinstance(declared, ir.Constant) != (name in draft.constants):
            cause = "no beta, so it is a `const`" if name in draft.constants else "a beta"
            raise RgicError(f"`{name}` has {cause}", declared.span)
        if isinstance(declared, ir.Constant):
            draft.constants[name] = Scope().rational(declared.value) if declared.value else None
            if declared.value and draft.constants[name] is None:
                raise RgicError("the value must be a rational", declared.span)


def _assumptions(
    draft: Draft, symbols: Mapping[str, Symbol], constants: Mapping[str, Fraction | None]
) -> Iterator[str]:
    kinds: dict[str, list[str]] = {}
    for name, symbol in symbols.items():
        if name not in draft.options.declared and draft.roles[name] != Role.GAUGE:
            kind = "hermitian" if symbol.hermitian else "real" if symbol.real else "complex"
            if symbol.symmetry:
                odd = any(sign < 0 for _, sign in symbol.symmetry)
                kind += " antisymmetric" if odd else " symmetric"
            kinds.setdefault(kind, []).append(name)
    for kind, names in sorted(kinds.items()):
        yield f"Inferred to be {kind} (--declare): {', '.join(names)}."
    if unvalued := [name for name, value in constants.items() if value is None]:
        yield f"With no beta, and so real symbols: {', '.join(unvalued)}."
