"""The config that goes with an imported model."""

import json
import os
from pathlib import Path
from typing import Any

import yaml

from rgic.config import model_config
from rgic.errors import RgicError, Span
from rgic.files.text import read_source
from rgic.flow.compile import compile_flow
from rgic.flow.preservation import require_preserved
from rgic.importers.rgisearch import read_settings
from rgic.language import ir


def imported_settings(program: ir.Program, header: Path | None) -> dict[str, Any]:
    """Return a config's keys, from RGIsearch's settings.h if there is one."""
    settings = read_settings(read_source(header)) if header else {"loops": 1}
    given = max(s.order for s in program.statements if isinstance(s, ir.Beta))
    return settings | {"loops": min(settings["loops"], given)}


def broken_simplification(program: ir.Program, loops: int) -> RgicError | None:
    """Return a warning if running leaves a simplification, which RGIsearch never checks."""
    if any(isinstance(statement, ir.Restriction) for statement in program.statements):
        flow = compile_flow(program, model_config(program.title, {}))
        try:
            require_preserved(flow, loops)
        except RgicError as error:
            hint = "searches need simplify.approximate = true, which --config writes"
            return RgicError(f"warning: {error.message}", error.span, hint)
    return None


def config_text(path: str, model: str, settings: dict[str, Any]) -> str:
    """Return the TOML or YAML file, by the suffix of `path`, that applies settings to a model."""
    place = os.path.relpath(os.path.realpath(model), os.path.dirname(os.path.realpath(path)))
    keys = {"model": Path(place).as_posix(), **settings}
    suffix = Path(path).suffix.lower()
    if suffix in (".yaml", ".yml"):
        return yaml.safe_dump(keys, sort_keys=False, allow_unicode=True)
    if suffix != ".toml":
        hint = "--config names the config to write; --settings names RGIsearch's settings.h"
        raise RgicError("a config's name must end in .toml or .yaml", Span(path), hint)
    return _toml(keys)


def _toml(table: dict[str, Any]) -> str:
    return "".join(
        f"\n[{key}]\n{_toml(value)}"
        if isinstance(value, dict)
        else f"{key} = {json.dumps(value, ensure_ascii=False)}\n"
        for key, value in table.items()
    )
