"""Names and text in LaTeX. Nothing that a user wrote can become a command of its own."""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterable

from rgic.errors import RgicError
from rgic.language.scope import Scope

GREEK = dict(
    zip(
        "αβγδεζηθικλμνξπρστυφχψωΓΔΘΛΞΠΣΥΦΨΩ",
        re.split(
            " ",
            "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi pi rho sigma "
            "tau upsilon phi chi psi omega Gamma Delta Theta Lambda Xi Pi Sigma Upsilon Phi Psi "
            "Omega",
        ),
        strict=True,
    )
)
_WORDS = "|".join(sorted(GREEK.values(), key=len, reverse=True))
_SIGNS = (
    f"{_WORDS}|var(?:epsilon|theta|phi|rho|sigma|pi|kappa)|ell|hbar|prime|dagger|ast|star|pm|mp"
    "|perp|parallel|infty|partial|nabla|circ|cdot|times|langle|rangle|odot|oplus|otimes|sin|cos|tan"
)
_WITH_ARGUMENT = (
    "math(?:rm|cal|bf|it|sf|bb|frak|tt)|boldsymbol|bar|overline|(?:wide)?(?:hat|tilde)|vec|d?dot"
    "|check|breve|sqrt"
)
_TOKEN = re.compile(r"\\[A-Za-z]+|\\.|\S")
_ESCAPES = {c: f"\\{c}" for c in "#$%&_{}"} | {
    "\\": r"\textbackslash{}",
    "^": r"\textasciicircum{}",
    "~": r"\textasciitilde{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
}


def escape(text: str) -> str:
    """Return text that typesets as it reads, outside mathematics."""
    return "".join(
        f"$\\{GREEK[c]}$" if c in GREEK else _ESCAPES.get(c, _ascii(c)) for c in text[:1000]
    )


def latex_names(scope: Scope, more: Iterable[str] = ()) -> dict[str, str]:
    """Return the LaTeX of each name: the model's own, or else a guess that no other name shares."""
    given = {name: _checked(scope, name, text) for name, text in scope.latex.items()}
    names = [*scope.parameters, *scope.lets, *scope.constants, *scope.symbols, *more]
    guessed = {name: _guess(name) for name in names if name not in given}
    uses = Counter(re.sub(r"[{}\s]", "", text) for text in [*given.values(), *guessed.values()])
    return given | {
        name: text if uses[re.sub(r"[{}\s]", "", text)] == 1 else _upright(name, "mathsf")
        for name, text in guessed.items()
    }


def _guess(name: str) -> str:
    """Read `g1` as g_1, `ytau` as y_tau and `lambda_HS` as lambda_HS."""
    head, bar, tail = name.partition("_")
    if not (bar and head and tail):
        parts = re.fullmatch(
            rf"({_WORDS}|[^\W\d_]{{3,}}(?=\d)|\w)(\d*|\w{{1,2}}\d*|{_WORDS})", name
        )
        whole = not parts or "_" in name or re.fullmatch("[a-z]{3,}", name)
        if parts and (not whole or re.fullmatch(f".?(?:{_WORDS})", name)):
            head, tail = parts.groups()
        else:
            head, tail = name, ""
    return _word(head) + (f"_{{{_word(tail)}}}" if tail else "")


def _word(word: str) -> str:
    word = GREEK.get(word, word)
    if word in GREEK.values():
        return f"\\{word}"
    return word if re.fullmatch("[A-Za-z]|[A-Za-z]?[0-9]+", word) else _upright(word)


def _upright(word: str, font: str = "mathrm") -> str:
    letters = (f"\\{GREEK[c]} " if c in GREEK else r"\_" if c == "_" else _ascii(c) for c in word)
    return f"\\{font}{{{''.join(letters)}}}"


def _ascii(character: str) -> str:
    """Return a character that pdflatex has, or else its number."""
    if " " <= character <= "~":
        return character
    base = unicodedata.normalize("NFKD", character)[0]
    return base if base.isascii() and base.isalnum() else f"(U+{ord(character):04X})"


def _checked(scope: Scope, name: str, text: str) -> str:
    tokens = [f"\\{GREEK[t]}" if t in GREEK else t for t in _TOKEN.findall(text)]
    try:
        if not 0 < len(tokens) <= 100:
            raise ValueError("is empty or too long")
        stack = tokens[::-1]
        result = _formula(stack)
        if stack:
            raise ValueError("has a } without a {")
    except ValueError as fault:
        hint = r"use letters, digits, _ ^ { }, Greek letters, accents and fonts: \tilde{m}_{Q}^2"
        raise RgicError(
            f"the LaTeX name of `{name}` {fault}", scope.latex_spans.get(name), hint
        ) from None
    return result


def _formula(stack: list[str]) -> str:
    """Take tokens up to a closing brace, and write them again with every argument in braces."""
    parts, scripts = [], ""
    while stack and stack[-1] != "}":
        if stack[-1] not in ("_", "^", "'"):
            parts.append(_atom(stack))
            scripts = ""
            continue
        mark = stack.pop()
        if mark.replace("'", "^") in scripts:
            raise ValueError("has a double subscript or superscript")
        scripts += mark * (mark != "'")
        parts.append(mark if mark == "'" else mark + _argument(stack))
        if mark == "'" and stack[-1:] == ["_"]:
            scripts += "^"
    return "".join(parts).strip()


def _argument(stack: list[str]) -> str:
    atom = _atom(stack).strip()
    return atom if atom[0] == "{" else f"{{{atom}}}"


def _atom(stack: list[str]) -> str:
    token = stack.pop() if stack else "}"
    if token == "{":
        inside = _formula(stack)
        if not stack:
            raise ValueError("has a { without a }")
        return f"{{{inside}{stack.pop()}"
    if token in (r"\text", r"\textrm", r"\operatorname"):
        token = r"\mathrm"
    if re.fullmatch(rf"\\(?:{_WITH_ARGUMENT})", token):
        return token + _argument(stack)
    if token == r"\rm":
        return rf"\mathrm{{{_formula(stack)}}}"
    if re.fullmatch(rf"\\(?:{_SIGNS}|[,;!])", token):
        return f"{token} "
    if re.fullmatch(r"[A-Za-z0-9+\-*/(),.|\[\]]", token):
        return token
    raise ValueError("lacks an argument" if token in "}_^'" else f"may not hold `{token}`")
