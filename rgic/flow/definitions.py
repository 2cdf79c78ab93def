"""Add a user's or a result's abbreviations to a flow."""

import random
from collections.abc import Iterable, Mapping
from dataclasses import replace

from rgic.errors import RgicError
from rgic.flow.flow import Flow, Point
from rgic.flow.residues import Residues
from rgic.language import ir
from rgic.language.checker import extend
from rgic.language.parser import parse_expression, parse_name


def parse_definitions(definitions: Mapping[str, str]) -> list[ir.Let]:
    """Return the abbreviations of a table from names to .rge expressions."""
    lets = []
    for name, text in definitions.items():
        head = parse_name(name, "<definition>")
        lets.append(
            ir.Let(name=head.text, value=parse_expression(text, f"<{name}>"), span=head.span)
        )
    return lets


def define(flow: Flow, lets: Iterable[ir.Let]) -> Flow:
    """Return the flow with these abbreviations. One may repeat a name, if it means the same."""
    fresh: dict[str, ir.Let] = {}
    repeated = []
    for let in lets:
        if let.name in flow.scope or let.name in fresh:
            repeated.append(let)
        else:
            fresh[let.name] = let
    if fresh:
        flow = replace(flow, scope=extend(flow.scope, fresh.values()))
    if repeated:
        field = Residues(160, random.Random(0))
        value = Point(flow, field, lambda _: field.random()).evaluator.value
        for let in repeated:
            old, new = value(ir.Name(text=let.name)), value(let.value)
            if [x.value for x in old.entries] != [x.value for x in new.entries]:
                message = f"`{let.name}` already means something else in this model"
                raise RgicError(message, let.span, "choose another name")
    return flow
