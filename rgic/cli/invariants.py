"""The options of the commands that use invariants: search for them, or read a saved result."""

import argparse
from typing import TYPE_CHECKING

from rgic.cli.options import add_target, load_target, note
from rgic.errors import RgicError, Span

if TYPE_CHECKING:
    from rgic.api import Model, Result


def add_subject(parser: argparse.ArgumentParser, *, loops: bool = True) -> None:
    add_target(parser, loops=loops)
    parser.add_argument("--result", metavar="FILE", help="use a search saved as JSON")
    parser.add_argument("--all", action="store_true", help="with the basis-dependent invariants")


def add_scale(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--scale", metavar="Q", help="of an SLHA file's scales, take the nearest to this one"
    )


def load_subject(args: argparse.Namespace) -> "Model | Result":
    """Return TARGET, or the result of --result once its invariants are proved again."""
    model = load_target(args)
    if not args.result:
        return model
    from rgic.api import Result
    from rgic.files.documents import Document, parse_document
    from rgic.files.text import read_source
    from rgic.proof.saved import judge_result
    from rgic.result import ResultData

    document = parse_document(read_source(args.result), ".json")
    data = document.validate(ResultData)
    claims = Document(document.source, document.data | {"stable": [], "stable_sets": []})
    for name, verdict in judge_result(model._flow, claims).items():
        if not verdict:
            message = f"{name} is not an invariant of this model"
            raise RgicError(message, Span(args.result), "search again")
    return Result(data, model)


def warn(name: str, warnings: list[str]) -> None:
    for warning in warnings:
        note(f"{name}: warning: {warning}")
