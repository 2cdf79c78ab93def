"""`rgic completion`: print a script that completes commands, options and shipped names."""

import argparse
import sys

from rgic.cli.main import COMMANDS, build_parser
from rgic.files.shipped import shipped_files

_PATHS = {"FILE", "PATH", "DIR", "POINT", "THEORY", "SCENARIO"}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("shell", choices=["bash", "zsh"])
    parser.epilog = 'Add `eval "$(rgic completion bash)"` to ~/.bashrc, or likewise to ~/.zshrc.'


def run(args: argparse.Namespace) -> int:
    import shtab

    names = " ".join(sorted(shipped_files("*.toml", "configs")))
    targets = {"bash": "_rgic_targets", "zsh": "_rgic_targets"}
    preamble = {
        "bash": f'_rgic_targets() {{ compgen -W "{names}" -- "$1"; compgen -f -- "$1"; }}',
        "zsh": f"_rgic_targets() {{ compadd {names}; _files; }}",
    }
    parser = build_parser(list(COMMANDS))
    (commands,) = (a.choices for a in parser._actions if isinstance(a.choices, dict))
    for action in (action for command in commands.values() for action in command._actions):
        if (action.metavar or action.dest) in ("TARGET", "A", "B"):
            action.complete = targets
        elif (action.metavar or action.dest.upper()) in _PATHS:
            action.complete = shtab.FILE
    sys.stdout.write(shtab.complete(parser, args.shell, preamble=preamble) + "\n")
    return 0
