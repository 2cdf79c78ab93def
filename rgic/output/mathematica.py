"""Results and betas as a Mathematica package that only makes assignments."""

import re
import textwrap
from collections.abc import Iterable, Sequence

from rgic.flow.flow import Flow
from rgic.language import build, ir
from rgic.language.checker import shape_evaluator
from rgic.language.printer import ATOM, POWER, PRODUCT, SUM, binding, print_expression
from rgic.language.scope import Scope
from rgic.output.betas import ComponentBeta
from rgic.output.latex_names import GREEK
from rgic.output.sheet import SETS, Equation, Sheet

_FUNCTIONS = {
    "dagger": "ConjugateTranspose",
    "conj": "Conjugate",
    "inv": "Inverse",
    "adj": "Adjugate",
}
_OF_SCALARS = {"dagger": "Conjugate[{}]", "inv": "(1/({}))", "adj": "1"} | dict.fromkeys(
    ("Tr", "det", "transpose"), "({})"
)
# Built-in names start with a capital. None has one of these forms, but those listed next.
_UNCLAIMED = re.compile(
    rf"[a-z][A-Za-z0-9]*|[A-Z][A-Za-z]?[0-9]*|[A-Z][0-9][A-Za-z0-9]*|[A-Z](?:{'|'.join(GREEK.values())})"
)
_BUILT_IN = re.compile("[CDEIKNO]|Do|Dt|If|Im|In|On|Or|Pi|Re|Tr|Up|Beta|Zeta|beta")


class MathematicaPrinter:
    """Prints the expressions of one scope. `renamed` gathers the names that had to change."""

    def __init__(self, scope: Scope, more: Iterable[str] = ()) -> None:
        self.scope, self._shapes, self._more = scope, shape_evaluator(scope), set(more)
        self.renamed: dict[str, str] = {}

    def name(self, name: str) -> str:
        if _UNCLAIMED.fullmatch(name) and not _BUILT_IN.fullmatch(name):
            return name
        if name not in self.renamed:
            plain = "".join(GREEK.get(c, c if c.isascii() else f"u{ord(c):x}") for c in name)
            plain = plain.replace("_", "")
            while self._taken(plain):
                plain = f"rg{plain}"
            self.renamed[name] = plain
        return self.renamed[name]

    def _taken(self, name: str) -> bool:
        if not _UNCLAIMED.fullmatch(name) or _BUILT_IN.fullmatch(name):
            return True
        return name in self.scope or name in self._more or name in self.renamed.values()

    def text(self, node: ir.Expr, at_least: int = SUM) -> str:
        text = self._bare(node)
        return text if binding(node) >= at_least else f"({text})"

    def label(self, node: ir.Expr) -> str:
        """Return a string that names a quantity, whatever its names mean in the model."""
        return f'"{_plain(print_expression(node))}"'

    def _shape(self, node: ir.Expr) -> tuple[int, ...]:
        return self._shapes.value(node).shape

    def _bare(self, node: ir.Expr) -> str:
        match node:
            case ir.Name():
                return "I" if node.text == "I" and "I" not in self.scope else self.name(node.text)
            case ir.Number():
                return str(node.value)
            case ir.Sum():
                terms = self._terms(node)
                later = (f" - {t[1:]}" if t[0] == "-" else f" + {t}" for t in terms[1:])
                return terms[0] + "".join(later)
            case ir.Negative():
                return "-" + self.text(node.arg, PRODUCT)
            case ir.Reciprocal():
                return "1/" + self.text(node.arg, POWER)
            case ir.Product():
                return self._product(node)
            case ir.Power() if self._shape(node.base):
                return f"MatrixPower[{self.text(node.base)}, {self.text(node.exponent)}]"
            case ir.Power():
                level = POWER if isinstance(node.base, ir.Index) else ATOM
                return f"{self.text(node.base, level)}^{self.text(node.exponent, ATOM)}"
            case ir.Index():
                return self._component(node)
            case ir.Call():
                if node.function in _OF_SCALARS and not self._shape(node.arg):
                    return _OF_SCALARS[node.function].format(self.text(node.arg))
                function = _FUNCTIONS.get(node.function, node.function.capitalize())
                return f"{function}[{self.text(node.arg)}]"
        raise TypeError(node)

    def _terms(self, node: ir.Sum) -> list[str]:
        shapes = [self._shape(term) for term in node.terms]
        size = max(shapes)[0] if any(shapes) else 0
        return [
            f"{self.text(term, PRODUCT)}*IdentityMatrix[{size}]"
            if size and not shape
            else self.text(term)
            for term, shape in zip(node.terms, shapes, strict=True)
        ]

    def _product(self, node: ir.Product) -> str:
        matrices = [factor for factor in node.factors if self._shape(factor)]
        parts = [
            "/" + self.text(f.arg, POWER)
            if isinstance(f, ir.Reciprocal)
            else "*" + self.text(f, SUM if i == 0 and isinstance(f, ir.Negative) else PRODUCT)
            for i, f in enumerate(node.factors)
            if not self._shape(f)
        ]
        if matrices:
            chain = ".".join(self.text(matrix, POWER) for matrix in matrices)
            parts.append(f"*{chain}" if self._shape(node) else f"*Tr[{chain}]")  # or 1x1
        text = "".join(parts)
        return text[1:] if text[0] == "*" else f"1{text}"

    def _component(self, node: ir.Index) -> str:
        shape, indices = self._shape(node.base), [self.text(index) for index in node.indices]
        if not shape:
            return self.text(node.base, ATOM)
        indices += ["1"] * (len(shape) - len(indices))  # a vector is a column
        return f"Indexed[{self.text(node.base)}, {{{', '.join(indices)}}}]"


def sheet_program(sheet: Sheet) -> str:
    """Return an assignment for each definition and equation, and a list for each section."""
    lists = [*(section.key for section in sheet.sections), "stableSets"]
    keys = {key: _fresh(key, sheet.flow.scope) for key in lists}
    printer = MathematicaPrinter(sheet.flow.scope, keys.values())
    lines = [
        _statement(printer.name(let.name), printer.text(let.value)) for let in sheet.definitions()
    ]
    for section in sheet.sections:
        lines += ["", _comment(section.title)]
        items = []
        for equation in section.equations:
            value = _value(printer, equation)
            left = equation.left and printer.label(equation.left)
            claim = f"{left} -> {value}" if left else f"{value} == 0"
            items.append(printer.name(equation.name) if equation.name else claim)
            lines += [_statement(items[-1], value)] if equation.name else []
        lines.append(_statement(keys[section.key], f"{{{', '.join(items)}}}"))
    if sets := [" && ".join(f"{printer.text(x)} == 0" for x in group) for group in sheet.sets]:
        lines += ["", _comment(SETS), _statement(keys["stableSets"], f"{{{', '.join(sets)}}}")]
    return _program(printer, [sheet.title, *sheet.remarks], lines)


def betas_program(flow: Flow, betas: Sequence[ComponentBeta]) -> str:
    printer = MathematicaPrinter(flow.scope)
    lines = [
        _statement(f"beta[{printer.text(variable)}, {order}]", printer.text(value))
        for variable, order, value in betas
    ]
    remarks = [f"{flow.title}: dx/dLog[Q] = Sum[beta[x, n]/(16 Pi^2)^n, n]"]
    remarks += [f"{printer.name(n)} is {printer.text(value)}" for n, value in flow.renames.items()]
    return _program(printer, remarks, lines)


def _value(printer: MathematicaPrinter, equation: Equation) -> str:
    return printer.text(equation.orders[0]) + "".join(
        f" + ({printer.text(order)})/(16*Pi^2){f'^{n}' * (n > 1)}"
        for n, order in enumerate(equation.orders[1:], 1)
        if not build.is_number(order, 0)
    )


def _fresh(name: str, scope: Scope) -> str:
    return _fresh(f"rg{name}", scope) if name in scope else name


def _program(printer: MathematicaPrinter, remarks: Sequence[str], lines: Sequence[str]) -> str:
    renamed = [f"{new} stands for {old}" for old, new in printer.renamed.items()]
    return "\n".join([*map(_comment, [*remarks, *renamed]), *lines])


def _comment(text: str) -> str:
    """Return a comment that nothing in the text can close, nest or escape."""
    return f"(* {_plain(text).replace('(*', '( *').replace('*)', '* )')} *)"


def _plain(text: str) -> str:
    return re.sub(r'[^ -~]|[\\"]', lambda c: f"<{GREEK.get(c[0], f'U+{ord(c[0]):04X}')}>", text)


def _statement(left: str, right: str) -> str:
    """Break lines only after an operator, where Mathematica reads on."""
    glued = re.sub(r" ([-+=]|==|&&) ", "\0\\1 ", f"{left} = {right};").replace(", ", ",\0")
    glued = re.sub(r",\x00(?![0-9]+[]}]|\{[0-9])", ", ", glued) if right[0] == "{" else glued
    lines = textwrap.wrap(
        glued, 100, subsequent_indent="    ", break_long_words=False, break_on_hyphens=False
    )
    return "\n".join(lines).replace("\0", " ")
