"""Options that several commands share, and where their output goes."""

import argparse
import sys
from typing import TYPE_CHECKING, Any

from rgic import limits
from rgic.errors import RgicError
from rgic.files.atomic import check_output, write_atomically

if TYPE_CHECKING:
    from rgic.api import Model


def add_target(parser: argparse.ArgumentParser, *, loops: bool = True) -> None:
    """Add TARGET and --set, and --loops unless told not to."""
    parser.add_argument(
        "target", metavar="TARGET", help="a config, a .rge file, or the name of a shipped config"
    )
    parser.add_argument(
        "--set",
        action="append",
        default=[],
        metavar="KEY=VALUE",
        help="override a setting, as in --set search.max_term=3",
    )
    if loops:
        parser.add_argument("--loops", type=int, metavar="N", help="loop order (default: config's)")


def overrides(args: argparse.Namespace) -> dict[str, Any]:
    """Return the settings that --set and --loops give."""
    from rgic.config import parse_assignment

    loops = getattr(args, "loops", None)
    if loops is not None and not 1 <= loops <= limits.LOOPS:
        raise RgicError(f"--loops must be between 1 and {limits.LOOPS}")
    return dict(map(parse_assignment, args.set)) | ({} if loops is None else {"loops": loops})


def load_target(args: argparse.Namespace) -> "Model":
    """Load TARGET, and refuse a bad -o before any work is done."""
    from rgic.api import load

    model = load(args.target, overrides(args))
    if getattr(args, "output", None):
        check_output(args.output)
    return model


def add_output(parser: argparse.ArgumentParser, *formats: str) -> None:
    """Add -o, and --format if there are formats to choose from; the first is the default."""
    if formats:
        parser.add_argument("--format", choices=formats, default=formats[0], help="output format")
    parser.add_argument("-o", "--output", metavar="FILE", help="write to FILE, not standard output")


def emit(args: argparse.Namespace, text: str) -> None:
    """Write a command's result to -o FILE, or else to standard output."""
    text = text if text.endswith("\n") or not text else text + "\n"
    if args.output:
        write_atomically(args.output, text)
    else:
        sys.stdout.write(text)


def note(message: str) -> None:
    """Write a warning or a remark on progress to standard error."""
    print(message, file=sys.stderr, flush=True)
