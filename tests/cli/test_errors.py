"""Bad input exits with 2, and names file, line and cause."""

import pytest


@pytest.fixture(autouse=True)
def _in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize("command", [["check"], ["beta"], ["verify", "x"], ["search"]])
@pytest.mark.parametrize(
    ("name", "text", "start"),
    [
        ("m.rge", "real x\nbeta(x) = x +* x", "m.rge:2:14: unexpected `*`"),
        ("m.rge", "real x\nbeta(x) = y", "m.rge:2:11: unknown name `y`"),
        ("m.rge", "real x, Y[2,2]\nbeta(x) = Y", "m.rge:2:6: shape mismatch"),
        ("m.rge", "real x\nbeta(x) = x\nbeta(x) = x", "m.rge:3:6: duplicate beta"),
        ("m.rge", "\nreal x", "m.rge:2:6: the one-loop beta of `x` is missing"),
        ("m.rge", "real x\nbeta(x) = 1/x", "m.rge:2:6: the beta of x is not a polynomial"),
        ("c.toml", '\nmodel = "absent.rge"', "c.toml:2:1: cannot read absent.rge"),
        ("c.yaml", "model: sm\nlops: 2", "c.yaml:2:1: unknown key `lops`"),
    ],
)
def test_an_error_shows_its_place_its_line_and_a_caret(cli, tmp_path, command, name, text, start):
    (tmp_path / name).write_text(text)
    done = cli(command[0], name, *command[1:])
    head, line, caret, *_ = done.err.splitlines()
    _, number, column, _ = head.split(":", 3)
    assert (done.status, done.out) == (2, "") and head.startswith(start)
    assert line == text.split("\n")[int(number) - 1] and caret.index("^") == int(column) - 1


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (["absent.rge"], "no such file"),
        (["pmsm"], "did you mean `pmssm`"),
        (["configs/pmssm.toml"], "`pmssm` alone names the shipped one"),
        (["."], "is a directory"),
        (["picture.rge"], "not a text file"),
        (["sm", "--loops", "0"], "--loops must be between"),
        (["sm", "--set", "loops"], "KEY=VALUE"),
        (["sm", "-o", "absent/out"], "folder does not exist"),
        (["m.rge", "-o", "m.rge"], "overwrite an input"),
        (["c.toml", "-o", "./m.rge"], "overwrite an input"),
    ],
)
def test_a_bad_command_line(cli, tmp_path, words, cause):
    (tmp_path / "picture.rge").write_bytes(b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR\0\0\0\0")
    (tmp_path / "m.rge").write_text(model := "real x\nbeta(x) = x")
    (tmp_path / "c.toml").write_text('model = "m.rge"')
    done = cli("check", *words)
    assert done.status == 2 and cause in done.err
    assert (tmp_path / "m.rge").read_text() == model
