"""Settings: one schema for TOML, YAML, `--set` and keyword arguments."""

import copy
import os
import re
import tomllib
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import BaseModel, BeforeValidator, Field, ValidationError

from rgic import limits
from rgic.errors import RgicError, Span, suggest
from rgic.files.decimals import read_decimal
from rgic.files.documents import SUFFIXES, Document, Key, explain, read_document
from rgic.files.shipped import shipped_files
from rgic.files.text import Source, as_on_disk

Method = Literal["monomial", "polynomial", "factorized", "singlets"]
METHODS: tuple[Method, ...] = ("monomial", "polynomial", "factorized", "singlets")


def _as_list(value: Any) -> Any:
    """Read "a, b[1,2]" as a list of names."""
    if not isinstance(value, str):
        return value
    inside = value.strip()[1:-1] if value.strip().startswith("[") else value
    return [word.strip() for word in re.split(r",(?![^\[]*\])", inside) if word.strip()]


def _as_text(value: Any) -> Any:
    return repr(value) if type(value) is int or isinstance(value, float) else value


def _not_boolean(value: Any) -> Any:
    return str(value) if isinstance(value, bool) else value


Names = Annotated[list[str], BeforeValidator(_as_list)]
Formula = Annotated[str, BeforeValidator(_as_text)]
Count = Annotated[int, BeforeValidator(_not_boolean), Field(ge=1, le=10_000)]


class Table(BaseModel, frozen=True, extra="forbid", defer_build=True):
    pass


class Simplify(Table, frozen=True):
    diag: Names = Field(default_factory=list)
    botRight: Names = Field(default_factory=list)
    botRightDiag: Names = Field(default_factory=list)
    real: Names = Field(default_factory=list)  # or "all"
    zero: Names = Field(default_factory=list)
    set: dict[str, Formula] = Field(default_factory=dict)
    approximate: bool = False


class Search(Table, frozen=True):
    """What to search. A size left at None is chosen from the size of the model."""

    methods: Annotated[list[Method], BeforeValidator(_as_list)] = list(METHODS)
    max_term: Count | None = None
    max_power: Count | None = None
    max_degree: Count | None = None
    factor_degree: Count | None = None
    word_length: Count | None = None
    stable_relations: Annotated[int, BeforeValidator(_not_boolean), Field(ge=0, le=4)] = 4
    only: Names = Field(default_factory=list)
    without: Names = Field(default_factory=list)
    containing: Names = Field(default_factory=list)


def _as_alternatives(value: Any) -> Any:
    return value if isinstance(value, list) else [value]


def _as_mapping(value: Any) -> Any:
    return {"file": value} if isinstance(value, str) else value


class Slha(Table, frozen=True):
    """How SLHA blocks give the parameters. It adds to the mapping in `file`, if there is one."""

    file: str = ""  # a path, or the name of a shipped mapping
    values: dict[str, Annotated[list[Formula], BeforeValidator(_as_alternatives)]] = Field(
        default_factory=dict
    )
    fallback: dict[str, list[Formula]] = Field(default_factory=dict)  # diagonals, by block


class Settings(Table, frozen=True):
    model: Annotated[str, Field(min_length=1)]
    loops: Annotated[int, BeforeValidator(_not_boolean), Field(ge=1, le=limits.LOOPS)] = 1
    constants: dict[str, Formula] = Field(default_factory=dict)
    simplify: Simplify = Field(default_factory=Simplify)
    rename: dict[str, str] = Field(default_factory=dict)
    search: Search = Field(default_factory=Search)
    slha: Annotated[Slha, BeforeValidator(_as_mapping)] = Field(default_factory=Slha)


@dataclass(frozen=True)
class Config:
    """Settings, and where each of them was given."""

    settings: Settings
    document: Document | None = None
    overridden: Mapping[tuple[str, ...], Span] = field(default_factory=dict)

    def span(self, *key: str | int) -> Span | None:
        """Return the place of a key, such as ("simplify", "zero", 0)."""
        return _locate(key, self.document, self.overridden)

    @property
    def model_path(self) -> Path:
        """The model file; a bare name that is no file may be that of a shipped model."""
        path, name = self.path("model", self.settings.model), self.settings.model.lower()
        return path if os.path.isfile(path) else shipped_files("**/*.rge", "models").get(name, path)

    def path(self, key: str, name: str) -> Path:
        """Return the file that a key names: relative to the config, unless `--set` gave it."""
        path = Path(name.replace("\\", "/"))
        with suppress(RuntimeError, ValueError):
            path = path.expanduser()
        if self.document is None or any(given[0] == key for given in self.overridden):
            return as_on_disk(path)
        return as_on_disk(Path(self.document.source.name).parent / path)

    def overriding(self, overrides: Mapping[str, Any]) -> "Config":
        """Return the config with other values, by dotted key. A bare key is looked up."""
        data = self.settings.model_dump(exclude_unset=True)
        return _configure(data, self.document, overrides, self.overridden)


def read_config(target: str | os.PathLike[str], overrides: Mapping[str, Any]) -> Config:
    """Return the config of a target: a config file, a model file, or a shipped config's name."""
    path = find_target(target)
    if path.suffix.lower() not in SUFFIXES:
        return model_config(str(path), overrides)
    document = read_document(path)
    if not isinstance(document.data, dict):
        raise document.error((), "a config is a table of settings", 'start with model = "..."')
    data = _given(document.data)
    data |= {key: _given(data[key]) for key in ("simplify", "search", "slha") if key in data}
    return _configure(data, document, overrides, {})


def _given(table: Any) -> Any:
    """YAML gives None for a table or a list with nothing in it."""
    return {k: v for k, v in table.items() if v is not None} if isinstance(table, dict) else table


def model_config(name: str, overrides: Mapping[str, Any]) -> Config:
    """Return the default config of a model file."""
    return _configure({"model": name}, None, overrides, {})


def find_target(target: str | os.PathLike[str]) -> Path:
    """Return the file that a target names; a file of that name goes before a shipped one."""
    name = os.fspath(target)
    if os.path.exists(name) and not os.path.isdir(name):
        return Path(name)
    known = shipped_files("**/*.rge", "models") | shipped_files("*.toml", "configs")
    if name.lower() in known:
        return known[name.lower()]
    if re.fullmatch(r"[\w-]{0,100}", name) and not os.path.isdir(name):
        hint = suggest(name, known) or "give a config, a .rge file, or a shipped name such as pmssm"
        raise RgicError(f"no such file, and no shipped config is called `{name}`", Span(name), hint)
    if Path(name).stem in known and not os.path.exists(name):
        hint = f"`{Path(name).stem}` alone names the shipped one"
        raise RgicError(f"cannot read {name}: no such file or directory", Span(name), hint)
    return Path(name)


def parse_assignment(text: str) -> tuple[str, Any]:
    """Read the KEY=VALUE of `--set`. A value that is not TOML is taken as text."""
    text = Source("--set", text).text
    key, equals, value = (part.strip() for part in text.partition("="))
    if not equals or not key:
        at = Span("--set", 1, 1, len(text), text)
        raise RgicError("expected KEY=VALUE", at, "for example, --set search.max_term=3")
    try:
        (parsed,) = tomllib.loads(f"value = {value}", parse_float=read_decimal).values()
        return key, parsed
    except (ValueError, RecursionError):
        return key, value


def _configure(
    data: dict[str, Any],
    document: Document | None,
    overrides: Mapping[str, Any],
    earlier: Mapping[tuple[str, ...], Span],
) -> Config:
    data, overridden = copy.deepcopy(data), dict(earlier)
    for name, value in overrides.items():
        key = _full_key(name)
        overridden[key] = Span("--set", 1, 1, len(name), f"{name}={value}")
        table = data
        for part in key[:-1]:
            if not isinstance(table.get(part), dict):
                table[part] = {}
            table = table[part]
        table[key[-1]] = str(value) if key[0] == "constants" and len(key) > 1 else value
    try:
        return Config(Settings.model_validate(data), document, overridden)
    except ValidationError as error:
        at, message, hint = explain(error, Settings, data)
        raise RgicError(message, _locate(at, document, overridden), hint) from None


def _full_key(name: str) -> tuple[str, ...]:
    if "." in name or name in Settings.model_fields:
        return tuple(name.split("."))
    for table, schema in (("search", Search), ("simplify", Simplify)):
        if name in schema.model_fields:
            return (table, name)
    return ("constants", name)


def _locate(
    key: Key, document: Document | None, overridden: Mapping[tuple[str, ...], Span]
) -> Span | None:
    for given, span in overridden.items():
        if key and all(a == b for a, b in zip(given, key, strict=False)):
            return span
    return document.span(key) if document else None
