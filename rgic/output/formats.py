"""A result, or the betas of a flow, in the format that a user asks for."""

import json
from collections.abc import Sequence

from rgic.flow.flow import Flow
from rgic.output.betas import ComponentBeta, betas_json, betas_text
from rgic.output.latex import betas_document, sheet_document
from rgic.output.mathematica import betas_program, sheet_program
from rgic.output.sheet import Sheet, result_sheet
from rgic.output.text import result_text
from rgic.result import ResultData


def render_result(data: ResultData, flow: Flow, format: str, everything: bool) -> str:
    """Return a result as text, json, latex or mathematica. JSON always holds everything."""
    if format == "json":
        return json.dumps(data.model_dump(), indent=2, ensure_ascii=False)
    if format == "text":
        return result_text(data, everything)
    return render_sheet(result_sheet(data, flow, everything), format)


def render_sheet(sheet: Sheet, format: str) -> str:
    """Return equations as latex or mathematica."""
    return {"latex": sheet_document, "mathematica": sheet_program}[format](sheet)


def render_betas(betas: Sequence[ComponentBeta], flow: Flow, format: str) -> str:
    """Return betas as text, json, latex or mathematica."""
    if format == "text":
        return betas_text(betas)
    printers = {"json": betas_json, "latex": betas_document, "mathematica": betas_program}
    return printers[format](flow, betas)
