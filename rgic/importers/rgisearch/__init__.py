"""Read RGIsearch's equations.cpp and settings.h. No C++ is compiled or run."""

import re
from collections.abc import Iterator
from itertools import islice
from pathlib import Path
from typing import Any, NamedTuple

from rgic.errors import RgicError
from rgic.files.grammars import parse_text
from rgic.files.text import Source
from rgic.importers.draft import Imported, Options
from rgic.importers.rgisearch.statements import Search, Statements
from rgic.language import ir
from rgic.language.printer import print_expression

_HINT = "rgic reads declarations, assignments and calls, but no loops, conditions or macros"
_CALL = r"\bfindInvariants\s*\("
_LANDMARKS = re.compile(rf'//[^\n]*|/\*(?s:.*?)(?:\*/|\Z)|"[^"\n]*"|{_CALL}')
_LEAST_POWER = 3  # RGIsearch tries these powers whatever its range of grades


class _System(NamedTuple):
    """The part of the file that holds a search, and how many searches precede it there."""

    start: int
    end: int
    skipped: int
    line: int


def read_rgisearch(source: Source, options: Options) -> Imported:
    for declared in options.declared.values():
        raise RgicError("RGIsearch's files declare all their parameters themselves", declared.span)
    systems = list(_systems(source))
    live = [n for n, system in enumerate(systems, 1) if not system.start]
    listing = ", ".join(
        f"{n} (line {system.line}{', in a comment' * bool(system.start)})"
        for n, system in enumerate(systems, 1)
    )
    chosen = next(iter(live), 0) if options.system is None else options.system
    if not 1 <= chosen <= len(systems):
        hint = (
            f"--system chooses one of {listing}" if systems else "end with findInvariants(v1, v2);"
        )
        raise RgicError("the file has no such call of findInvariants", source.span(), hint)
    start, end, skipped, _ = systems[chosen - 1]
    statements = Statements(parse_text("rgisearch", source.text[start:end], source, start, _HINT))
    search = next(islice(statements.run(statements.parsed.tree), skipped, None), None)
    if search is None:
        raise RgicError("findInvariants is never called", source.span(systems[chosen - 1].line))
    remarks = ["Imported from RGIsearch."]
    if len(systems) > 1:
        remarks.append(f"This is system {chosen} of the file. --system chooses from {listing}.")
    warnings: list[RgicError] = []
    betas = _betas(search, warnings)
    program = _program(Path(source.name).stem, statements, betas, warnings)
    return Imported(program, remarks, warnings)


def read_settings(source: Source) -> dict[str, Any]:
    """Return the config that searches at least as widely as a settings.h."""
    statements = Statements(parse_text("rgisearch", source.text, source, 0, _HINT))
    list(statements.run(statements.parsed.tree))
    given = {name: v for name, v in statements.variables.items() if isinstance(v, int)}
    search = {}
    if "MAX_TERM" in given:
        search["max_term"] = given["MAX_TERM"]
    if "DIM_SEARCH_PARAMETER" in given:
        search["max_power"] = max(_LEAST_POWER, given["DIM_SEARCH_PARAMETER"])
    if not search:
        raise RgicError("this file sets neither MAX_TERM nor DIM_SEARCH_PARAMETER", source.span())
    return {"loops": 2 if given.get("INCLUDE_TWO_LOOP") else 1, "search": search}


def _systems(source: Source) -> Iterator[_System]:
    """Yield each call of findInvariants, also those of models that are commented out."""
    live = 0
    for found in _LANDMARKS.finditer(source.text):
        line = source.span_at(found.start()).line
        if found[0].startswith("find"):
            yield _System(0, len(source.text), live, line)
            live += 1
        elif found[0].startswith("/*") and re.search(_CALL, found[0]) and "Param" in found[0]:
            yield _System(found.start() + 2, found.end() - 2, 0, line)


def _betas(search: Search, warnings: list[RgicError]) -> list[ir.Beta]:
    """Return the first beta of each parameter in each list; a conjugate's only repeats it."""
    first = search.orders[0]
    betas: dict[tuple[int, str], ir.Beta] = {}
    for order, pushed in enumerate(search.orders, 1):
        if pushed and [beta.of.name for beta in pushed] != [beta.of.name for beta in first]:
            message = f"warning: lists 1 and {order} differ in their parameters or in their order"
            hint = "RGIsearch pairs betas by position; here each belongs to its own parameter"
            warnings.append(RgicError(message, search.span, hint))
        for beta in pushed:
            name = beta.of.name
            if beta.expression is None:
                raise RgicError(f"the beta of `{name}` is never assigned", search.span)
            new = ir.Beta(name=name, order=order, value=beta.expression, span=search.span)
            if (kept := betas.setdefault((order, name), new)).value is not new.value and (
                print_expression(kept.value) != print_expression(new.value)
            ):
                message = f"warning: list {order} holds two betas of `{name}`; the first is kept"
                warnings.append(RgicError(message, search.span))
    if not first:
        raise RgicError("the list of one-loop betas is empty", search.span, "use push_back")
    return list(betas.values())


def _program(
    title: str, statements: Statements, betas: list[ir.Beta], warnings: list[RgicError]
) -> ir.Program:
    """Declare what the betas use. A real scalar with no beta is a symbol."""
    used = {name for beta in betas for name in (beta.name, *ir.names(beta.value))}
    lets = []
    for let in reversed(statements.lets):
        if let.name in used:
            lets.append(let)
            used.update(ir.names(let.value))
    running = {beta.name for beta in betas}
    declared: list[ir.Statement] = []
    for name, parameter in statements.parameters.items():
        if name in running:
            declared.append(parameter)
        elif name in used:
            if parameter.shape or parameter.field != "real":
                hint = "push its beta, with 0 if it does not run"
                raise RgicError(f"`{name}` is used, but has no beta", parameter.span, hint)
            message = f"warning: `{name}` has no beta, so it is taken to be a constant"
            warnings.append(RgicError(message, parameter.span))
            declared.insert(0, ir.Constant(name=name))
    restrictions = [r for r in statements.restrictions.values() if r.name in running]
    return ir.Program(title=title, statements=(*declared, *restrictions, *lets[::-1], *betas))
