"""Run the examples of README.md and of every page in docs/.

A page runs from top to bottom in one temporary folder, which holds copies of `models/`, `configs/`
and `examples/`. What happens to a fenced block depends on its first line:

    ```toml file=NAME   In any language: the block is saved as the file NAME.
    ```console          Each line `$ rgic ...` is run. It may end in a `# comment`, or go on after
                        a backslash; pipes and redirections are errors. `$ cat FILE` shows a file,
                        and `$ echo $?` the last status. Other commands are passed over.
    ```python           It is run, with the names of the page's earlier blocks. A block of `>>>`
                        lines is a doctest.
    ```sh and others    Nothing.

The lines after a command are its whole output: standard output, or standard error and then standard
output. `...` stands for any text inside a line, and for any number of lines when it is alone on
one. Blank lines and the width of spaces do not count. A command that shows no output must exit
with status 0.
"""

import doctest
import re
import shlex
import shutil
from pathlib import Path
from typing import NamedTuple

import pytest

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
FENCE = re.compile(r"^( *)(`{3,})([^`\n]*)\n(.*?)^\1\2 *$", re.MULTILINE | re.DOTALL)


class Block(NamedTuple):
    line: int
    language: str
    file: str | None
    text: str


def blocks(page):
    for found in FENCE.finditer(page):
        indent, _, info, body = found.groups()
        language, *options = info.split() or [""]
        files = [option.removeprefix("file=") for option in options if option.startswith("file=")]
        text = "".join(line.removeprefix(indent) for line in body.splitlines(keepends=True))
        yield Block(page.count("\n", 0, found.start()) + 1, language, next(iter(files), None), text)


def commands(text):
    """Yield each command of a console block, with the output that the block shows for it."""
    for part in re.split(r"^\$ ", text, flags=re.MULTILINE)[1:]:
        command, shown = re.match(r"((?:.*\\\n)*.*)\n?((?s:.*))", part).groups()
        yield command.replace("\\\n", " "), shown


def matches(shown, output):
    def lines(text):
        return [" ".join(line.split()) for line in text.splitlines() if line.strip()]

    actual = lines(output)
    reached = {0}  # how many lines of the output the lines shown so far can account for
    for line in lines(shown):
        if line == "...":
            reached = set(range(min(reached, default=len(actual) + 1), len(actual) + 1))
        else:
            pattern = re.compile(".*".join(map(re.escape, line.split("..."))))
            reached = {n + 1 for n in reached if n < len(actual) and pattern.fullmatch(actual[n])}
    return len(actual) in reached


def run_console(text, where, cli):
    status = 0
    for command, shown in commands(text):
        words = shlex.split(command, comments=True)
        if words[:1] == ["rgic"]:
            assert not {"|", ">", ">>", "<", "&&", ";"} & set(words), f"{where}: needs a shell"
            done = cli(*words[1:])
            status, outputs = done.status, [done.out, done.err + done.out]
            assert status == 0 or shown.strip(". \n"), f"{where}: `{command}` fails:\n{outputs[1]}"
        elif words[:1] == ["cat"]:
            outputs = ["".join(Path(name).read_text(encoding="utf-8") for name in words[1:])]
        elif words == ["echo", "$?"]:
            outputs = [str(status)]
        else:
            continue
        if shown.strip() and not any(matches(shown, output) for output in outputs):
            pytest.fail(f"{where}: `{command}` prints\n{outputs[-1]}\nand not\n{shown}", False)


def run_python(text, where, names):
    if not text.startswith(">>>"):
        exec(compile(text, where, "exec"), names)
        return
    test, report = doctest.DocTestParser().get_doctest(text, names, where, None, 0), []
    runner = doctest.DocTestRunner(False, False, doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE)
    if runner.run(test, out=report.append, clear_globs=False).failed:
        pytest.fail("".join(report), False)
    names.update(test.globs)


def run_page(page, name, cli, capsys):
    names = {"__name__": "example"}
    for block in blocks(page):
        where = f"{name}:{block.line}"
        if block.file:
            Path(block.file).parent.mkdir(parents=True, exist_ok=True)
            Path(block.file).write_text(block.text, encoding="utf-8")
        elif block.language == "console":
            run_console(block.text, where, cli)
        elif block.language == "python":
            run_python(block.text, where, names)
            capsys.readouterr()


@pytest.fixture
def folder(tmp_path, monkeypatch):
    for name in ("models", "configs", "examples"):
        shutil.copytree(ROOT / name, tmp_path / name)
    monkeypatch.chdir(tmp_path)


@pytest.mark.usefixtures("folder")
@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_examples_of_a_page_run_as_shown(page, cli, capsys):
    run_page(page.read_text(encoding="utf-8"), page.name, cli, capsys)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_links_of_a_page_lead_to_files(page):
    prose = re.sub(r"`[^`\n]*`|^    .*", "", FENCE.sub("", page.read_text("utf-8")), flags=re.M)
    links = re.findall(r"\]\(([\w./-]+\.(?:md|png|toml|rge|py|cff))(?:#[\w-]*)?\)", prose)
    assert [link for link in links if not (page.parent / link).exists()] == []


@pytest.mark.usefixtures("folder")
@pytest.mark.parametrize(
    "block",
    [
        "```console\n$ rgic --version\nrgic 99\n```",
        "```console\n$ rgic --version\n...\nmore\n```",
        "```console\n$ rgic check absent.rge\n...\n```",
        "```console\n$ rgic --version\n$ echo $?\n1\n```",
        "```text file=a\none\ntwo\n```\n```console\n$ cat a\none\n```",
        "```python\nx = 1\n```\n```python\nassert x == 2\n```",
        "```python\n>>> 1 + 1\n3\n```",
    ],
)
def test_a_wrong_example_is_caught(block, cli, capsys):
    with pytest.raises((AssertionError, pytest.fail.Exception)):
        run_page(block, "page", cli, capsys)
