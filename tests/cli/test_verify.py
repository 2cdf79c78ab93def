import json
import subprocess
import sys

import pytest

RESULT = {
    "format": 1,
    "loops": 1,
    "definitions": {"yt": "Yu[3,3]", "F1": "g1^2"},
    "invariants": [{"name": "I1", "orders": ["M1/F1"]}],
    "stable": [{"relation": "F1", "cofactor": "66/5*g1^2"}],
    "stable_sets": [["yt", "mu2[1,1] - mu2[3,3]"]],
}


@pytest.mark.parametrize(
    ("words", "status"),
    [
        (["pmssm", "M1/g1^2"], 0),
        (["pmssm", "-M1/g1^2"], 0),
        (["pmssm", "−M1×g1^−2"], 0),
        (["pmssm", "M1/g1^2 + g1"], 1),
        (["pmssm", "M1/g1^2", "0"], 1),
        (["pmssm", "M1/g1^2", "--loops", "2"], 1),
        (["pmssm", "--let", "a=-M1", "--let", "c = a/g1^2", "-c"], 0),
        (["sqcd", "M/g^2", "-b1/b0*M"], 0),
        (["sqcd", "m/g^(4/3)", "--set", "N=3", "--set", "Nf=5"], 0),
        (["2hdm", "--stable", "l1 - l2", "l6 + l7", "m11 + m22"], 0),
        (["2hdm", "--stable", "l1 = l2", "l6 = -l7", "m11 = -m22"], 0),
        (["2hdm", "--stable", "l1 - l2"], 1),
        (["sm", "--stable", "det(Yu)", "--loops", "2"], 0),
        (["pmssm"], 2),
        (["pmssm", "Yu"], 2),
        (["pmssm", "g1 = 0"], 2),
        (["pmssm", "--let", "g1=M1", "g1"], 2),
        (["pmssm", "--let", "a", "a"], 2),
    ],
)
def test_the_status_is_the_answer(cli, words, status):
    done = cli("verify", *words)
    assert done.status == status
    assert (bool(done.out), bool(done.err)) == (status < 2, status == 2)


def test_json_gives_the_verdict(cli):
    verdict = json.loads(cli("verify", "pmssm", "g1", "--format", "json").out)
    assert verdict["holds"] is False and "33/5*g1^3" in verdict["explanation"]


@pytest.mark.parametrize(
    ("change", "status", "words"),
    [
        ({}, 0, "I1: invariant at one loop"),
        ({"loops": 2}, 1, "I1: not invariant at loop order 2"),
        ({"definitions": {"F1": "g1"}}, 1, "I1: not invariant"),
        ({"stable": [{"relation": "g1", "cofactor": "g1"}]}, 1, "cofactor is wrong"),
        ({"stable_sets": [["mu2[1,1]", "yt"]]}, 1, "not stable"),
        ({"definitions": {"yt": "Yd[3,3]"}}, 2, "already means something else"),
        ({"definitions": {}}, 2, "unknown name `F1`"),
        ({"format": 2}, 2, "unknown format"),
        ({"invariants": [{"name": "I1"}]}, 2, "`orders` is missing"),
        ({"stable_sets": [[]]}, 2, "at least one relation"),
    ],
)
def test_every_claim_of_a_saved_result_is_checked(cli, tmp_path, change, status, words):
    (tmp_path / "r.json").write_text(json.dumps(RESULT | change, indent=1), encoding="utf-16")
    done = cli("verify", "pmssm", "--result", tmp_path / "r.json")
    assert done.status == status and words in done.out + done.err
    assert status < 2 or done.err.startswith(str(tmp_path / "r.json"))


def test_verify_check_and_beta_load_no_kernel():
    script = (
        "import sys; from rgic.cli.main import run_command as run\n"
        "run(['verify', 'sm', 'g1']), run(['verify', 'sm', '--stable', 'g1'])\n"
        "run(['check', 'sqcd']), run(['beta', 'sqcd'])\n"
        "sys.exit(any(name in sys.modules for name in ('numba', 'sympy', 'rgic.kernels')))"
    )
    assert subprocess.run([sys.executable, "-c", script], capture_output=True).returncode == 0
