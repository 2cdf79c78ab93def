import json
import os
import pty
import select
import signal
import subprocess
import sys
import time
from functools import partial

import pytest

from rgic.cli.main import COMMANDS

RGIC = [sys.executable, "-m", "rgic"]
TOY = "real x, y\nbeta(x) = 2*x^3\nbeta(y) = 3*y^3\n"
LONG = ["search", "mssm", "--set", "methods=polynomial", "--set", "max_term=3"]


@pytest.fixture(scope="module", autouse=True)
def compiled():
    import rgic.solver.driver  # noqa: F401


@pytest.fixture
def toy(tmp_path):
    (tmp_path / "toy.rge").write_text(TOY)
    return tmp_path / "toy.rge"


def test_json_has_the_documented_keys_and_verifies_again(cli, tmp_path):
    saved = tmp_path / "result.json"
    assert cli("search", "pmssm", "--format", "json", "-o", saved).out == ""
    result = json.loads(saved.read_text())
    assert (result["format"], result["parameters"], result["independent"]) == (1, 26, 16)
    assert result["definitions"]["yt"] == "Yu[3,3]"
    assert result["search"]["exhaustive"]["polynomial"] is True
    keys = {"name", "kind", "complex", "basis_independent", "orders", "proof"}
    assert all(set(invariant) == keys for invariant in result["invariants"])
    assert cli("verify", "pmssm", "--result", saved).status == 0


def test_toml_and_yaml_give_the_same_result(cli, root):
    outputs = [cli("search", root / "configs" / f"pmssm.{kind}").out for kind in ("toml", "yaml")]
    assert outputs[0] == outputs[1] and "16 independent" in outputs[0]


def test_basis_dependent_invariants_are_behind_all(cli):
    words = ["search", "sm", "--set", "word_length=4"]
    assert "basis-dependent" not in cli(*words).out
    assert "basis-dependent" in cli(*words, "--all").out


def test_the_output_never_replaces_the_model(cli, toy):
    assert cli("search", toy, "-o", toy).status == 2
    assert toy.read_text() == TOY


def test_a_checkpoint_that_is_a_file_is_an_error(cli, toy):
    done = cli("search", toy, "--checkpoint", toy)
    assert done.status == 2 and "checkpoint" in done.err
    assert toy.read_text() == TOY


def test_a_killed_process_resumes_and_a_pipe_gets_no_bar(cli, tmp_path):
    words = [*LONG, "--set", "max_power=2", "--format", "json", "--checkpoint", tmp_path]
    process = subprocess.Popen([*RGIC, *words, "--jobs", "1"], stderr=subprocess.PIPE, text=True)
    while len(list(tmp_path.glob("*.npz"))) < 8 and process.poll() is None:
        time.sleep(0.01)
    process.kill()
    assert process.communicate()[1] == "rgic: the ansatz has 7,567,894 monomials\n"
    resumed = cli(*words)
    assert "parts were saved" in resumed.err
    assert resumed.out == cli(*words[:-2]).out != ""


def test_a_terminal_gets_a_bar_and_ctrl_c_stops():
    ours, theirs = pty.openpty()
    words, env = [*LONG, "--set", "max_power=8", "--jobs", "1"], os.environ | {"TERM": "xterm"}
    listen = partial(signal.signal, signal.SIGINT, signal.SIG_DFL)  # a background job ignores it
    process, seen = (
        subprocess.Popen([*RGIC, *words], stderr=theirs, env=env, preexec_fn=listen),
        b"",
    )
    try:
        while b"%" not in seen and select.select([ours], [], [], 120)[0]:
            seen += os.read(ours, 4096)
        process.send_signal(signal.SIGINT)
        assert process.wait(60) == 130
        while select.select([ours], [], [], 0)[0]:
            seen += os.read(ours, 4096)
    finally:
        process.kill()
        os.close(ours), os.close(theirs)
    assert b"one loop" in seen and b"interrupted" in seen and b"Traceback" not in seen


def test_a_closed_pipe_ends_quietly():
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    process = subprocess.Popen([*RGIC, "beta", "sm"], **pipes)
    process.stdout.close()
    assert process.stderr.read() == b"" and process.wait() == 0


@pytest.mark.parametrize(
    ("words", "unwanted"),
    [
        (["--help"], {"numba", "numpy", "pydantic", "lark", "sympy"}),
        (["check", "pmssm"], {"numba", "sympy"}),
        (["verify", "pmssm", "M1/g1^2"], {"numba", "sympy"}),
        (["search", "pmssm"], {"sympy", "matplotlib", "igraph", "distributed"}),
    ],
)
def test_commands_load_only_what_they_need(words, unwanted):
    script = (
        "import sys, rgic.cli.main as m; s = m.run_command(sys.argv[1:]); print(s, *sys.modules)"
    )
    out = subprocess.check_output([sys.executable, "-c", script, *words], text=True)
    status, *modules = out.splitlines()[-1].split()
    assert status == "0" and not unwanted.intersection(modules)


@pytest.mark.parametrize("shell", ["bash", "zsh"])
def test_completion_knows_every_command(cli, shell):
    script = cli("completion", shell).out
    assert all(command in script for command in COMMANDS) and "--checkpoint" in script


def test_bash_completes_a_shipped_name(cli, tmp_path):
    script = cli("completion", "bash").out
    script += '\nCOMP_WORDS=(rgic search pms); COMP_CWORD=2; _shtab_rgic; echo "${COMPREPLY[@]}"'
    found = subprocess.check_output(["bash", "-c", script], text=True, cwd=tmp_path)
    assert found.split() == ["pmssm", "pmssm-2loop"]


def test_a_result_of_format_1_opens(cli, root):
    """The stored file must never be made anew: it stands for what users have saved."""
    done = cli("verify", "pmssm", "--result", root / "tests" / "cli" / "result-1.json")
    assert done.status == 0 and "I6" in done.out
