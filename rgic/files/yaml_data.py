"""YAML as plain data: no duplicate keys, no names read as booleans, no runaway aliases."""

import re
from typing import Any

import yaml

from rgic import limits
from rgic.errors import LimitError, RgicError, Span
from rgic.files.decimals import read_decimal
from rgic.files.text import Source

_TAG = "tag:yaml.org,2002:"
_NUMBERS = {
    "int": r"[-+]?[0-9][0-9_]*$",
    "float": r"[-+]?([0-9][0-9_]*\.?[0-9]*|\.[0-9]+)([eE][-+]?[0-9]+)?$",
}


class _Loader(yaml.SafeLoader):
    """Reads numbers in base ten alone, unlike YAML 1.1, and stops at deep nesting.

    So 010 is ten, 1e3 is a number, and 1:30 and 2020-01-01 are text.
    """

    def resolve(self, kind: Any, value: Any, implicit: Any) -> Any:
        tag = super().resolve(kind, value, implicit)
        if kind is yaml.ScalarNode and implicit[0]:
            for name, pattern in _NUMBERS.items():
                if re.match(pattern, value):
                    return _TAG + name
        return _TAG + "str" if tag.removeprefix(_TAG) in (*_NUMBERS, "timestamp", "value") else tag

    def fetch_flow_collection_start(self, token_class: Any) -> None:
        if self.flow_level > limits.NESTING:
            raise RecursionError
        super().fetch_flow_collection_start(token_class)


_Loader.add_constructor(_TAG + "int", lambda _, node: int(node.value.replace("_", "")))
_Loader.add_constructor(_TAG + "float", lambda _, node: read_decimal(node.value))


def parse_yaml(source: Source) -> Any:
    """Return the data of a YAML text; an empty text is an empty table."""
    # YAML forbids tabs as indentation, and editors insert them all the same: each is one step.
    step = min(map(len, re.findall(r"(?m)^ {2,8}(?=[^\s#])", source.text)), default=4)
    text = re.sub("[\x7f-\x9f\u2028\u2029]", " ", source.text.expandtabs(step))
    try:
        loader = _Loader(text)
        root = loader.get_single_node()
        if root is None:
            return {}
        _check(root, source, {})
        return loader.construct_document(root)
    except yaml.MarkedYAMLError as error:
        mark = error.problem_mark or error.context_mark
        span = source.span(mark.line + 1, mark.column + 1) if mark else source.span()
        hint = "write `key: value`, with a space, and indent the keys of a table alike"
        if re.search(r"\w\[|\*", span.line_text):
            hint = 'put formulas in quotes: "Y[3,3]"'
        problem = f"{error.context}, {error.problem}" if error.context else error.problem
        raise RgicError(f"not valid YAML: {problem}", span, hint) from None
    except (yaml.YAMLError, KeyError, AttributeError, IndexError, TypeError):
        raise RgicError("not valid YAML: a character or tag is wrong", source.span()) from None


def _check(node: yaml.Node, source: Source, sizes: dict[int, int]) -> int:
    """Check the keys under a node, and return its size with every alias written out."""
    if id(node) not in sizes:
        sizes[id(node)] = limits.YAML_NODES + 1  # met again before it is done: a cycle
        children = node.value if isinstance(node, yaml.SequenceNode) else []
        if isinstance(node, yaml.MappingNode):
            _check_keys([key for key, _ in node.value], source)
            children = [child for pair in node.value for child in pair]
        sizes[id(node)] = 1 + sum(_check(child, source, sizes) for child in children)
    if sizes[id(node)] > limits.YAML_NODES:
        message = f"aliases expand to more than {limits.YAML_NODES:,} values"
        raise LimitError(message, _span(node, source))
    return sizes[id(node)]


def _check_keys(keys: list[yaml.Node], source: Source) -> None:
    seen: set[str] = set()
    for key in keys:
        at = _span(key, source)
        if not isinstance(key, yaml.ScalarNode):
            raise RgicError("a key must be a name", at, "put it in quotes")
        if key.tag.endswith((":bool", ":null")):
            message = f"YAML reads `{key.value}` as true, false or null, not as a name"
            raise RgicError(message, at, f'write "{key.value}" in quotes')
        before = at.line_text[max(at.column - 3, 0) : at.column - 1]
        if key.tag.endswith(":int") and re.fullmatch(r"\d,", before):
            raise RgicError("a comma in a number", at, "write decimals with a point: 0.5")
        if key.value in seen:
            raise RgicError(f"duplicate key `{key.value}`", at, "give it once")
        seen.add(key.value)


def _span(node: yaml.Node, source: Source) -> Span:
    width = len(node.value) if isinstance(node, yaml.ScalarNode) else 1
    return source.span(node.start_mark.line + 1, node.start_mark.column + 1, width)
