"""Point at terms of the betas that look like typos. One wrong term destroys invariants.

The checks read the model as it is written, at all its loop orders, and never expand it.
"""

from rgic.errors import RgicError
from rgic.flow.flow import Flow
from rgic.flow.typos.flavour import flavour_typos
from rgic.flow.typos.grades import grading_typos
from rgic.flow.typos.reality import reality_typos


def find_typos(flow: Flow) -> list[RgicError]:
    """Return the warnings in the order of the file, at most one of each kind for a place."""
    found: list[RgicError] = []
    for warnings in (grading_typos(flow.scope), reality_typos(flow), flavour_typos(flow.scope)):
        found += {warning.span: warning for warning in reversed(list(warnings))}.values()
    return sorted(found, key=lambda warning: warning.span or ())
