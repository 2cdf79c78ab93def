"""RGIsearch's work as rgic's settings, and its output as expressions that rgic reads."""

import json
import re
from pathlib import Path
from typing import Any, NamedTuple

import rgic
from rgic.files.shipped import shipped
from tests.oracle import rank

SUMS = {"methods": "monomial,polynomial"}
_MASSES = {"mQ": "mQ2", "mL": "mL2", "mt": "mu2", "mb": "md2", "me": "me2"}
_NAMES = {"hu": "au", "hd": "ad", "he": "ae", "B": "b", "mHu": "mHu2", "mHd": "mHd2"} | _MASSES
_POWER = re.compile(
    r"(?:(g[123]|M[123]|mu|B|mH[ud])|([Yh][ude]|m[QLtbe])(\d\d|[13])?)(?:\^(-?\d+))?"
)


class Row(NamedTuple):
    binary: str  # the name of RGIsearch's program in the folder of --peer
    title: str
    target: str
    settings: dict[str, Any]
    factor: int = 0  # how much faster the search, and the whole process, should be
    whole_factor: int = 0


def rows(folder: Path) -> list[Row]:
    """Return the work, with the files that it needs written to a folder.

    RGIsearch's pMSSM has no renamed variables, and its real mass matrices are not symmetric.
    Its powers reach max(3, grade range), of either sign.
    """
    mssm, pmssm, real = shipped("models") / "mssm.rge", folder / "pmssm.toml", folder / "real.rge"
    config = (shipped("configs") / "pmssm.toml").read_text().split("[rename]")[0]
    pmssm.write_text(config.replace('"../models/mssm.rge"', json.dumps(str(mssm))))
    real.write_text(re.sub(r"(?m)^(complex|hermitian)", "real", mssm.read_text()))
    first, second = {"max_term": 2, "max_power": 6}, {"max_term": 3, "max_power": 3, "loops": 2}
    third = {"max_term": 2, "max_power": 3}
    return [
        Row("pmssm", "pMSSM, one loop, grade range 6", str(pmssm), SUMS | first, 30),
        Row("pmssm-2loop", "pMSSM, two loops, max_term 3", str(pmssm), SUMS | second, 30, 15),
        Row("mssm-real", "MSSM, real matrices, range 3", str(real), SUMS | third, 30, 5),
        Row("pmssm-factorized", "pMSSM, factorized", str(pmssm), {}),
        Row("sm", "SM, complex matrices", "sm", {}),
        Row("mssm", "MSSM, complex matrices", "mssm", {}),
    ]


def compare(row: Row, theirs: str, ours: str) -> str:
    """Say how many printed invariants hold, and whether those depend on ours."""
    model, result = rgic.load(row.target, row.settings), json.loads(ours)
    lines = [line for line in theirs.splitlines() if line and not re.search("dims|Search", line)]
    claimed = [[_expression(part) for part in line.split(" + (1/16pi²){")] for line in lines]
    valid = [orders[0] for orders in claimed if rgic.verify(model, *orders)]
    own = [invariant["orders"][0] for invariant in result["invariants"]]
    if not valid or rank(model, own + valid, result["definitions"]) != result["independent"]:
        raise SystemExit(f"{row.title}: RGIsearch's invariants do not depend on rgic's")
    return (
        f"{len(valid)} of its {len(claimed)} hold, with rank {rank(model, valid)}; "
        f"all depend on rgic's {result['independent']}"
    )


def _expression(text: str) -> str:
    """Rewrite a sum such as `-5g1^-2M1 + mt3`."""
    return re.sub(r"(^|[-+] ?)\*", r"\1", _POWER.sub(_power, text.rstrip("} ")))


def _power(match: re.Match[str]) -> str:
    scalar, matrix, index, exponent = match.groups()
    name = _NAMES.get(scalar or matrix, scalar or matrix)
    if matrix:
        two = index and len(index) == 2
        name += str([int(digit) + 1 for digit in index] if two else [int(index or 3)] * 2)
    return f"*{name}^({exponent or 1})"
