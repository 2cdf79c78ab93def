"""Choose the command, run it, and turn errors into exit statuses."""

import argparse
import importlib
import io
import os
import sys
from collections.abc import Sequence
from typing import NoReturn

from rgic import __version__
from rgic.errors import RgicError

# Each command is the module of that name, with `add_arguments(parser)` and `run(args) -> status`.
# Only the chosen one is imported, and it imports what it needs inside `run`.
COMMANDS = {
    "search": "find the invariants of a model",
    "verify": "decide whether an expression is invariant",
    "check": "validate a model, print its sizes and gradings, point at likely typos",
    "beta": "print beta functions in components",
    "import": "convert RGIsearch, PyR@TE or SARAH files to a model",
    "derive": "derive a model from a gauge group, chiral fields and a superpotential",
    "sumrules": "find the relations among invariants that a scenario predicts",
    "eval": "evaluate invariants and sum rules on a spectrum",
    "run": "integrate the flow and report each invariant's drift",
    "compare": "decide whether two models are the same flow up to renaming",
    "symmetries": "list the permutations that fix a flow",
    "graph": "Symanzik polynomials, symmetries and classes of Feynman graphs",
    "susy": "simplify N=1 superspace expressions",
    "completion": "print a shell completion script",
}


def build_parser(commands: Sequence[str]) -> argparse.ArgumentParser:
    """Return the parser, with the arguments of the given commands filled in."""
    parser = argparse.ArgumentParser(
        prog="rgic",
        description="Find and prove renormalization-group invariants.",
        epilog="Start with `rgic search pmssm`. `rgic COMMAND --help` explains a command.",
    )
    parser.add_argument("--version", action="version", version=f"rgic {__version__}")
    choices = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for name, summary in COMMANDS.items():
        command = choices.add_parser(name, help=summary, description=summary, allow_abbrev=False)
        if name in commands:
            module = importlib.import_module(f"rgic.cli.{name}{'_' * (name == 'import')}")
            module.add_arguments(command)
            command.set_defaults(run=module.run, parser=command)
    return parser


def run_command(argv: Sequence[str]) -> int:
    """Run a command line and return its exit status: 0 done, 1 no, 2 bad input or a limit."""
    try:
        parser = build_parser(argv[:1])
        if argv and argv[0] in COMMANDS:
            args = _parse_command(parser, argv)
        else:
            args = parser.parse_args(argv)
        return int(args.run(args))
    except SystemExit as stop:
        return int(stop.code or 0)
    except RgicError as error:
        print(error if error.span else f"rgic: {error}", file=sys.stderr)
    except MemoryError:
        print("rgic: out of memory", file=sys.stderr)
    return 2


def _parse_command(parser: argparse.ArgumentParser, argv: Sequence[str]) -> argparse.Namespace:
    """Parse with options anywhere among the operands, which may begin with a minus."""
    (choices,) = (a.choices for a in parser._actions if isinstance(a.choices, dict))
    command: argparse.ArgumentParser = choices[argv[0]]
    flags = {flag for action in command._actions for flag in action.option_strings}
    # argparse takes a word that starts with a space as an operand.
    words = [
        f" {word}"
        if word[:1] == "-" and word[:2] not in ("-", "--") and word not in flags
        else word
        for word in argv[1:]
    ]
    return command.parse_intermixed_args(words)


def main() -> NoReturn:
    """The `rgic` command."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors="replace")
    try:
        status = run_command(sys.argv[1:])
        sys.stdout.flush()
    except BrokenPipeError:
        os._exit(0)
    except KeyboardInterrupt:
        print("\nrgic: interrupted", file=sys.stderr, flush=True)
        os._exit(130)  # without waiting for threads that are inside a kernel
    sys.exit(status)
