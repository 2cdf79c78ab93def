"""Numbers and tables, as the reports on a spectrum print them."""

import csv
import io
import re
from collections.abc import Hashable, Iterable, Sequence
from typing import Any

from flint import arb

from rgic.analysis.numbers import SINGULAR, Measured, plain

_NEGLIGIBLE = 1e-14  # an imaginary part, against the modulus
_NUMBER = re.compile(r"-[\d.]+e[+-]\d+")  # beyond the range of a float


def value_data(x: Measured, width: dict[Hashable, float] | None = None) -> dict[str, Any]:
    """Return a number for JSON. One that no float can hold is text, such as "3.1e-7000"."""
    if x.lacks:
        return {"value": None, "missing": sorted(x.lacks)}
    data: dict[str, Any] = {"value": plain(x.value.real)}
    if abs(x.value.imag) > _NEGLIGIBLE * abs(x.value) and not x.is_zero:
        data["imag"] = plain(x.value.imag)
    if not x.is_zero:
        data["log10_abs"] = float(abs(x.value).log() / arb.const_log10())
    return data | ({"uncertainty": plain(x.spread(width))} if width else {})


def value_text(data: dict[str, Any]) -> str:
    if data["value"] is None:
        lacks = [what for what in data["missing"] if what != SINGULAR]
        more = f" and {len(lacks) - 4} more" * (len(lacks) > 4)
        return (
            f"no value: needs {', '.join(lacks[:4])}{more}"
            if lacks
            else "no value: divides by zero"
        )
    text = short(data["value"])
    if "imag" in data:
        text += f" + {short(data['imag'])}*I".replace("+ -", "- ")
    return text + (f" +- {short(data['uncertainty'], 2)}" if "uncertainty" in data else "")


def short(number: float | str, digits: int = 6) -> str:
    if isinstance(number, str):
        mantissa, _, exponent = number.partition("e")
        return f"{float(mantissa):.{digits}g}e{exponent}"
    return f"{number:.{digits}g}"


def clipped(text: str, width: int = 56) -> str:
    return text if len(text) <= width else text[: width - 3] + "..."


def table(rows: Sequence[Sequence[str]]) -> list[str]:
    """Align the columns. The last cell of a short row runs on over the rest."""
    count = max(map(len, rows), default=0)
    widths = [max((len(r[i]) for r in rows if r[i + 1 :]), default=0) for i in range(count)]
    return ["  " + "  ".join(map(str.ljust, row, widths)).rstrip() for row in rows]


def csv_text(rows: Iterable[Iterable[Any]]) -> str:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(map(_inert, row) for row in rows)
    return text.getvalue()


def _inert(cell: Any) -> Any:
    """Keep a spreadsheet from reading text as a formula."""
    if not isinstance(cell, str) or _NUMBER.fullmatch(cell):
        return cell
    text = "".join(c if c.isprintable() else " " for c in cell)
    # Some spreadsheets also start a cell at a semicolon.
    return re.sub(r"(^|;)(?=[ \"]*[-=+@])", r"\1'", text)
