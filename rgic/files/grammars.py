"""Parse text with a shipped Lark grammar, and name the places of its nodes."""

from dataclasses import dataclass
from functools import cache

from lark import Lark, Token, Tree, UnexpectedCharacters, UnexpectedToken

from rgic import limits
from rgic.errors import LimitError, RgicError, Span
from rgic.files.shipped import shipped
from rgic.files.text import Source

Node = Tree | Token
_QUOTED = 60


@dataclass(frozen=True)
class Parsed:
    """The tree of `text`, which begins at `offset` in the source."""

    tree: Tree
    text: str
    source: Source
    offset: int = 0

    def _range(self, node: Node) -> tuple[int, int]:
        place = node if isinstance(node, Token) else node.meta
        return getattr(place, "start_pos", 0), getattr(place, "end_pos", 0)

    def span(self, node: Node) -> Span:
        start, end = self._range(node)
        return self.source.span_at(self.offset + start, end - start)

    def quote(self, node: Node) -> str:
        """Return the text of a node for a message: on one line, cut if long, in backquotes."""
        start, end = self._range(node)
        words = " ".join(self.text[start:end].split())
        return f"`{words if len(words) <= _QUOTED else words[:_QUOTED] + '...'}`"

    def error(self, node: Node, message: str, hint: str = "") -> RgicError:
        return RgicError(message, self.span(node), hint)


def parse_text(grammar: str, text: str, source: Source, offset: int = 0, hint: str = "") -> Parsed:
    """Parse a part of a source by grammar/NAME.lark. A recursive walk of the tree is safe."""
    try:
        parsed = Parsed(_parser(grammar).parse(text), text, source, offset)
    except UnexpectedCharacters as error:
        at = source.span_at(offset + (error.pos_in_stream or 0))
        raise RgicError(f"unexpected character {error.char!r}", at, hint) from None
    except UnexpectedToken as error:
        token = error.token
        if token.type == "$END":
            at = source.span_at(offset + max(len(text.rstrip()) - 1, 0))
            raise RgicError("the text ends too early", at, hint) from None
        at = source.span_at(offset + token.start_pos, len(token))
        raise RgicError(f"unexpected `{token[:_QUOTED]}`", at, hint) from None
    level = [parsed.tree]
    for _ in range(2 * limits.NESTING):
        level = [child for tree in level for child in tree.children if isinstance(child, Tree)]
    if level:
        raise LimitError(f"nested more than {limits.NESTING} deep", parsed.span(level[0]))
    return parsed


@cache
def _parser(grammar: str) -> Lark:
    rules = shipped("grammar", f"{grammar}.lark").read_text("utf-8")
    return Lark(rules, parser="lalr", propagate_positions=True, maybe_placeholders=False)
