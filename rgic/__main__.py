"""`python -m rgic` is the `rgic` command."""

from rgic.cli.main import main

main()
