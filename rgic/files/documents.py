"""TOML, YAML and JSON files as plain data, with errors that point at a key's line."""

import json
import os
import re
import tomllib
import typing
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, TypeVar

from pydantic import BaseModel, ValidationError

from rgic import limits
from rgic.errors import LimitError, RgicError, Span, suggest
from rgic.files.decimals import read_decimal
from rgic.files.text import Source, read_source

Key = Sequence[str | int]
Schema = TypeVar("Schema", bound=BaseModel)
SUFFIXES = (".toml", ".yaml", ".yml", ".json")
_LOOK_BACK = 50  # items of a list that are followed to find the place of the next
_SPELLINGS = {True: "(?i:true|yes|on)", False: "(?i:false|no|off)", None: "(?i:null|~)"}


@dataclass(frozen=True)
class Document:
    """The data of a file, and the text that it came from."""

    source: Source
    data: Any

    @cached_property
    def _uncommented(self) -> str:
        return re.sub(r"(?m)(?<!\S)#.*", lambda found: " " * len(found[0]), self.source.text)

    def span(self, key: Key) -> Span:
        """Return the place of a key such as ("search", "methods", 1), as near as it is found."""
        text, start, width, data = self._uncommented, 0, 1, self.data
        for part in key:
            if isinstance(data, list) and isinstance(part, int) and part < len(data):
                earlier = data[max(part - _LOOK_BACK, 0) : part + 1]
                patterns = [rf"(?<!\w){_pattern(item)}(?!\w)" for item in earlier]
                data = data[part]
            elif isinstance(data, dict) and part in data:
                patterns = [rf"(?<![\w/-]){re.escape(str(part))}(?=[\"']?\s*[=:.\]])"]
                data = data[part]
            else:
                break
            after = start + (width if start and len(patterns) > 1 else 0)
            for pattern in patterns:
                if found := re.compile(pattern).search(text, after):
                    start, width, after = found.start(), len(found[0]), found.end()
        return self.source.span_at(start, width)

    def error(self, key: Key, message: str, hint: str = "") -> RgicError:
        """Return an error that points at a key."""
        return RgicError(message, self.span(key), hint)

    def validate(self, schema: type[Schema]) -> Schema:
        """Check the data against a pydantic schema, and raise its first fault as an error."""
        try:
            return schema.model_validate(self.data)
        except ValidationError as error:
            raise self.error(*explain(error, schema, self.data)) from None


def read_document(path: str | os.PathLike[str], cited_at: Span | None = None) -> Document:
    """Read a TOML, YAML or JSON file, told apart by its suffix."""
    return parse_document(read_source(path, cited_at), os.path.splitext(path)[1].lower())


def document_of(name: str, data: Mapping[str, Any]) -> Document:
    """Return data given from Python as a document, so that errors can point into it."""
    plain = {str(key): value for key, value in data.items()}
    return Document(Source(name, json.dumps(plain, indent=1, default=str, skipkeys=True)), plain)


def parse_document(source: Source, suffix: str) -> Document:
    """Parse a text in the format that the suffix names."""
    if suffix not in SUFFIXES:
        hint = f"its name must end in one of {', '.join(SUFFIXES)}"
        raise RgicError("cannot tell the format of this file", Span(source.name), hint)
    try:
        if suffix == ".toml":
            return Document(source, _parse_toml(source))
        if suffix == ".json":
            return Document(source, _parse_json(source))
        from rgic.files.yaml_data import parse_yaml

        return Document(source, parse_yaml(source))
    except RecursionError:
        raise LimitError(f"nested more than {limits.NESTING} deep", source.span()) from None
    except (ValueError, OverflowError) as error:
        raise RgicError(f"a value cannot be read: {error}", source.span()) from None


def explain(error: ValidationError, schema: type[BaseModel], data: Any) -> tuple[Key, str, str]:
    """Return the key, message and hint of a validation error's most telling fault."""
    fault = min(error.errors(), key=lambda f: (f["type"] != "extra_forbidden", -len(f["loc"])))
    key = _present(fault["loc"], data)
    name = ".".join(map(str, key)) if key else "the file"
    if fault["type"] == "extra_forbidden":
        known = {path[-1]: path for path in _keys(schema)}
        beside = [path[-1] for path in _keys(schema) if path[:-1] == tuple(key[:-1])]
        word = str(key[-1])
        if word in known and word not in beside:
            return key, f"unknown key `{name}`", f"did you mean `{'.'.join(known[word])}`?"
        return key, f"unknown key `{name}`", suggest(word, beside or known, always=True)
    if fault["type"] == "missing":
        return key, f"the key `{fault['loc'][-1]}` is missing from {name}", ""
    message = re.sub(
        r"^(Value error, |Input )| or instance of \w+|, unable to .*", "", fault["msg"]
    )
    message = message.replace("valid dictionary", "table")
    hint = ""
    if isinstance(fault["input"], bool) and fault["type"] in ("string_type", "list_type"):
        hint = 'this is true or false, as no, yes, on and off are in YAML: quote a name, "no"'
    elif fault["input"] is None:
        hint = "give it a value, or leave the key out"
    elif fault["type"] == "literal_error" and isinstance(fault["input"], str):
        hint = suggest(fault["input"], re.findall(r"'([^']+)'", fault["msg"]))
    elif isinstance(fault["input"], str) and re.fullmatch(r"-?\d+,\d+", fault["input"]):
        hint = f"write decimals with a point: {fault['input'].replace(',', '.')}"
    return key, f"{name}: {message}", hint


def _present(location: Key, data: Any) -> list[str | int]:
    """Keep the parts of a pydantic location that are keys of the data."""
    key: list[str | int] = []
    for part in location:
        in_list = isinstance(data, list) and isinstance(part, int) and part < len(data)
        if in_list or (isinstance(data, dict) and part in data):
            key.append(part)
            data = data[part]
    return key


def _keys(annotation: Any, depth: int = 0) -> Iterator[tuple[str, ...]]:
    if isinstance(annotation, type) and issubclass(annotation, BaseModel) and depth < 4:
        for name, field in annotation.model_fields.items():
            yield (field.alias or name,)
            yield from ((field.alias or name, *k) for k in _keys(field.annotation, depth + 1))
    for argument in typing.get_args(annotation):
        yield from _keys(argument, depth)


def _pattern(item: Any) -> str:
    """Return a regular expression for the first word of a value."""
    while isinstance(item, list | dict) and item:
        item = next(iter(item))
    return _SPELLINGS[item] if item is None or type(item) is bool else re.escape(str(item)[:200])


def _parse_toml(source: Source) -> Any:
    try:
        return tomllib.loads(source.text, parse_float=read_decimal)
    except tomllib.TOMLDecodeError as error:
        message, _, place = str(error).rpartition(" (at ")
        line, column = map(int, re.findall(r"\d+", place) or (len(source.lines), 1))
        span = source.span(line, column)
    if "overwrite" in message or "twice" in message or "Duplicate" in message:
        key = span.line_text.partition("=")[0].strip()[:60]
        named = f" `{key}`" * ("inline" not in message and "{" not in span.line_text)
        raise RgicError(f"duplicate key{named}", source.span(line), "give each key once")
    hint = ""
    if re.search(r"=\s*-?\d+,\d", span.line_text):
        hint = "write decimals with a point: 0.5"
    elif "\\" in span.line_text:
        hint = "write a path with /, or put text with a backslash in single quotes"
    elif "=" in span.line_text and span.column <= span.line_text.index("="):
        hint = 'a key with other signs than a-z, digits and _ goes in quotes: "λ" = ...'
    elif re.match(r"\s*\w+\s*:", span.line_text):
        hint = "TOML has key = value; for key: value, name the file .yaml"
    elif message == "Invalid value" or "=" in span.line_text:
        hint = 'text and formulas go in straight quotes: key = "1/2"'
    raise RgicError(f"not valid TOML: {message[:1].lower()}{message[1:]}", span, hint)


def _parse_json(source: Source) -> Any:
    def unique(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        table: dict[str, Any] = {}
        for key, value in pairs:
            if key in table:
                at = source.span_at(max(source.text.rfind(f'"{key}"'), 0), len(key) + 2)
                raise RgicError(f"duplicate key `{key}`", at, "give each key once")
            table[key] = value
        return table

    try:
        return json.loads(source.text, object_pairs_hook=unique, parse_float=read_decimal)
    except json.JSONDecodeError as error:
        raise RgicError(f"not valid JSON: {error.msg}", source.span_at(error.pos)) from None
