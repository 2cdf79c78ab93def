"""Names in LaTeX formulas. Whatever a user wrote stays text."""

import re
import unicodedata

_GREEK = re.compile(
    "alpha|beta|epsilon|zeta|eta|iota|kappa|mu|nu|rho|tau|chi"
    "|[Gg]amma|[Dd]elta|[Tt]heta|[Ll]ambda|[Xx]i|[Pp]i|[Ss]igma|[Uu]psilon|[Pp]hi|[Pp]si|[Oo]mega"
)


def latex_name(name: str) -> str:
    """Write a name with Greek letters as such, and with its trailing digits as a subscript."""
    stem = name.rstrip("0123456789")
    digits = name[len(stem) :]
    word = _spelt(stem) if len(stem) == 1 else stem
    if _GREEK.fullmatch(word):
        shown = f"\\{word}"
    else:
        shown = stem if re.fullmatch("[A-Za-z]", stem) else latex_text(stem)
    return f"{{{shown}_{{{digits}}}}}" if digits else shown


def latex_text(text: str) -> str:
    """Write any text so that it stays text, inside or outside a formula."""
    plain = re.sub(r"\s", " ", text)
    escaped = re.sub(r"[\\{}$&#^_%~]", lambda found: rf"\symbol{{{ord(found[0])}}}", plain)
    return rf"\texttt{{{escaped}}}" if escaped != plain else rf"\textrm{{{plain}}}"


def _spelt(letter: str) -> str:
    words = unicodedata.name(letter, "").replace("LAMDA", "LAMBDA").split()
    if words[:1] != ["GREEK"]:
        return letter
    return words[-1].capitalize() if "CAPITAL" in words else words[-1].lower()
