"""Imports run one way, and each heavy library stays in its place."""

import ast
from pathlib import Path

import pytest

PACKAGE = Path(__file__).parents[1] / "rgic"
# A part imports only from those before it. docs/architecture.md has the same list.
ORDER = """errors limits files kernels canonical language indexed config flow symmetry result proof
solver importers superspace analysis output api reports __init__ cli __main__""".split()  # noqa: SIM905
HOMES = {
    "numba": {"kernels", "cli"},
    "igraph": {"canonical"},
    "sympy": {"output"},
    "distributed": {"solver"},
}
FILES = sorted(PACKAGE.rglob("*.py"))


def imported(path):
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.ImportFrom):
            assert node.level == 0, f"{path}: imports are absolute"
            yield from (f"{node.module}.{alias.name}".split(".") for alias in node.names)
        elif isinstance(node, ast.Import):
            yield from (alias.name.split(".") for alias in node.names)


def part_of(path):
    return path.relative_to(PACKAGE).parts[0].removesuffix(".py")


def parts_used(path):
    names = {name[1] for name in imported(path) if name[0] == "rgic" and len(name) > 1}
    return names - {"__version__"}


def test_imports_run_one_way():
    upward = [
        (str(path), used)
        for path in FILES
        for used in parts_used(path)
        if ORDER.index(used) > ORDER.index(part_of(path))
    ]
    assert upward == []


def test_the_proof_shares_nothing_with_the_kernels():
    reached = {"proof"}
    for part in reversed(ORDER):
        if part in reached:
            reached.update(*(parts_used(path) for path in FILES if part_of(path) == part))
    assert not reached & {"kernels", "solver"}


@pytest.mark.parametrize("library", HOMES)
def test_a_library_stays_in_its_place(library):
    users = {part_of(path) for path in FILES if any(n[0] == library for n in imported(path))}
    assert users and users <= HOMES[library]


def test_only_the_command_line_prints_and_no_text_is_run_as_code():
    for path in FILES:
        calls = (n.func for n in ast.walk(ast.parse(path.read_bytes())) if isinstance(n, ast.Call))
        names = {getattr(call, "id", None) for call in calls}
        assert not names & {"eval", "exec", "sympify", "parse_expr"}, path
        assert "print" not in names or part_of(path) == "cli", path


def test_the_architecture_page_lists_the_parts_in_order():
    page = (PACKAGE.parent / "docs" / "architecture.md").read_text(encoding="utf-8")
    rows = [line.split("`")[1] for line in page.splitlines() if line.startswith("| `")]
    listed = [row.removesuffix("/").removesuffix(".py") for row in rows]
    assert listed == [part for part in ORDER if not part.startswith("__")]
