"""From a model's text and a config to a `Flow`."""

import unicodedata
from dataclasses import replace
from fractions import Fraction
from pathlib import Path

from rgic.config import Config, Search, Settings
from rgic.errors import RgicError, suggest
from rgic.flow.expand import require_polynomial
from rgic.flow.flow import Flow
from rgic.flow.identify import identify
from rgic.flow.selection import variables_named
from rgic.flow.substitute import impose, rename
from rgic.language import ir
from rgic.language.checker import declare
from rgic.language.collector import seldom_collecting
from rgic.language.parser import parse_expression
from rgic.language.scope import Scope


@seldom_collecting()
def compile_flow(program: ir.Program, config: Config) -> Flow:
    """Check a program, and apply the config's constants, simplifications and renames."""
    scope = declare(program, _constants(program, config))
    flow = rename(impose(identify(program, scope, config), config), config)
    if not flow.variables:
        raise RgicError("no parameter is left after simplification", config.span("simplify"))
    require_polynomial(flow)
    for key in ("only", "without", "containing"):
        for i, name in enumerate(getattr(config.settings.search, key)):
            variables_named(flow, name, config.span("search", key, i) or key)
    return replace(flow, title=flow.title or Path(config.settings.model).stem)


def _constants(program: ir.Program, config: Config) -> dict[str, Fraction]:
    declared = [s.name for s in program.statements if isinstance(s, ir.Constant)]
    values = {}
    for key, text in config.settings.constants.items():
        span, name = config.span("constants", key), unicodedata.normalize("NFKC", key)
        if name not in declared:
            keys = [*declared, *Settings.model_fields, *Search.model_fields]
            message = f"unknown key `{name}`: the model has no such constant"
            raise RgicError(message, span, suggest(name, keys, always=True))
        value = Scope().rational(parse_expression(text, span or name))
        if value is None:
            raise RgicError(f"the constant `{name}` must be a rational number", span, 'as in "3/5"')
        values[name] = value
    return values
