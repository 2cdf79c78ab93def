"""Spectra in the SUSY Les Houches Accord. A block is parsed only when it is asked for."""

import math
import re
from dataclasses import dataclass, field
from functools import cached_property

from rgic.errors import LimitError, RgicError, Span
from rgic.files.text import Source

Index = tuple[int, ...]
_NUMBER = re.compile(r"([+-]?(?:\d+\.?\d*|\.\d+))(?:[eEdD]([+-]?\d+)|([+-]\d{3}))?", re.ASCII)
_HEAD = re.compile(r"\s*block\s+(\w+)\s*(?:q\s*=\s*(\S*))?", re.IGNORECASE)
_INDEX = re.compile(r"[+-]?[0-9]{1,12}")
_SAME_SCALE = 1e-4
_MAX_BLOCKS, _MAX_SCALES = 50_000, 1000


@dataclass
class Block:
    name: str
    scale: float | None
    span: Span
    source: Source
    lines: list[int] = field(default_factory=list)
    repeated: list[Index] = field(default_factory=list)  # filled when `entries` is read

    def rows(self) -> list[list[str]]:
        return [self.source.lines[n - 1].partition("#")[0].split() for n in self.lines]

    @cached_property
    def entries(self) -> dict[Index, float]:
        """The value at each index; of an index that is repeated, the first."""
        found: dict[Index, float] = {}
        for line, (*index, value) in zip(self.lines, self.rows(), strict=True):
            at = self.source.span(line)
            whole = all(map(_INDEX.fullmatch, index))
            if not whole or (found and len(index) != len(next(iter(found)))):
                message = f"a row of block {self.name} must hold its indices and then one number"
                raise RgicError(message, at, "a comment starts with #")
            key = tuple(map(int, index))
            self.repeated += [key] * (key in found)
            found.setdefault(key, number(value, at))
        return found


@dataclass
class SlhaFile:
    name: str
    blocks: list[Block]
    warnings: list[str] = field(default_factory=list)

    @cached_property
    def _by_name(self) -> dict[str, list[Block]]:
        found: dict[str, list[Block]] = {}
        for block in self.blocks:
            found.setdefault(block.name, []).append(block)
        return found

    @cached_property
    def _by_place(self) -> dict[tuple[str, float | None], list[Block]]:
        found: dict[tuple[str, float | None], list[Block]] = {}
        for block in self.blocks:
            found.setdefault((block.name, block.scale), []).append(block)
        return found

    def named(self, name: str) -> list[Block]:
        return self._by_name.get(name.upper(), [])

    def scales(self, names: set[str]) -> list[float]:
        """Return the scales at which any of these blocks is given, lowest first."""
        return sorted({b.scale for name in names for b in self.named(name) if b.scale})

    def block(self, name: str, scale: float | None) -> Block | None:
        """Return the block at that scale, or else one that names no scale."""
        found = self._by_place.get((name, scale)) or self._by_place.get((name, None), [])
        if len(found) > 1:
            self.warn(f"block {found[0].name} is given twice at one scale; the first is used")
        return found[0] if found else None

    def entries(self, name: str, scale: float | None) -> dict[Index, complex] | None:
        """Return a block's values with their imaginary parts, or None if it is absent."""
        real, imaginary = self.block(name, scale), self.block(f"IM{name}", scale)
        if real is None:
            return None
        values = {index: complex(value) for index, value in real.entries.items()}
        for index, value in imaginary.entries.items() if imaginary else ():
            if index in values or len(set(index)) > 1:
                values[index] = values.get(index, 0) + 1j * value
        for block in filter(None, [real, imaginary]):
            if block.repeated:
                self.warn(f"block {block.name} repeats an entry; the first value is used")
        return values

    def warn(self, message: str) -> None:
        self.warnings += [message] * (message not in self.warnings)


def parse_slha(source: Source) -> SlhaFile:
    """Split a file into its blocks. Tables of decays and cross sections are skipped."""
    blocks: list[Block] = []
    current: Block | None = None
    for line, text in enumerate(source.lines, 1):
        text = text.partition("#")[0]
        word = next(iter(text.split(None, 1)), "").upper()
        if word == "BLOCK":
            blocks.append(current := _block(text, source, line))
            if len(blocks) > _MAX_BLOCKS:
                raise LimitError(f"the file has more than {_MAX_BLOCKS:,} blocks", current.span)
        elif word.startswith(("DECAY", "XSECTION", "<")):
            current = None
        elif word and current:
            current.lines.append(line)
    if not blocks:
        hint = "give an SLHA spectrum, or a point in a .toml or .yaml file"
        raise RgicError("this file has no BLOCK line", source.span(), hint)
    _merge_scales(blocks)
    return SlhaFile(source.name, blocks)


def _merge_scales(blocks: list[Block]) -> None:
    """Give one value to the scales that differ only by rounding."""
    scales: list[float] = []
    for scale, block in sorted(((b.scale, b) for b in blocks if b.scale), key=lambda x: x[0]):
        if not scales or not math.isclose(scales[-1], scale, rel_tol=_SAME_SCALE):
            scales.append(scale)
        if len(scales) > _MAX_SCALES:
            raise LimitError(f"the file has more than {_MAX_SCALES:,} scales", block.span)
        block.scale = scales[-1]


def number(word: str, at: Span) -> float:
    """Read a number as C or Fortran writes it: 1.0E+03, 1.0D+03 or 1.0-100."""
    parts = _NUMBER.fullmatch(word)
    value = float(f"{parts[1]}e{parts[2] or parts[3] or 0}") if parts else math.nan
    if not math.isfinite(value):
        at = at._replace(column=at.line_text.find(word) + 1, width=len(word))
        hint = "write decimals with a point" if "," in word else ""
        raise RgicError(f"`{word[:40]}` is not a finite number", at, hint)
    return value


def _block(text: str, source: Source, line: int) -> Block:
    at = source.span(line)
    if not (head := _HEAD.match(text)):
        raise RgicError("a block needs a name", at, "as in BLOCK GAUGE Q= 1.0E+03")
    scale = None if head[2] is None else number(head[2], at)
    if scale is not None and scale < 0:
        raise RgicError("a scale cannot be negative", at)
    return Block(head[1].upper(), scale or None, at, source)
