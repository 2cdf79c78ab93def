import json

from rgic import limits


def test_sizes_gradings_and_spaces(cli):
    report = json.loads(cli("check", "sm", "--format", "json").out)
    assert report["parameters"] == 59 and len(report["gradings"]) == 15
    assert report["axes"]["Yu"][1] == report["axes"]["Yd"][1] != report["axes"]["Ye"][1]
    assert report["warnings"] == []


def test_the_smallest_model_is_counted_in_the_singular(cli, tmp_path):
    (tmp_path / "one.rge").write_text("real x\nbeta(x) = x^2")
    lines = cli("check", tmp_path / "one.rge").out.splitlines()
    assert lines == ["one: 1 real parameter", "loop order 1: 1 term", "1 grading", "  x:1"]


def test_an_order_that_is_too_large_fails_only_if_it_is_asked_for(cli, tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "EXPANDED_TERMS", 50)
    (tmp_path / "m.rge").write_text(
        "real x, y\nbeta(x) = x\nbeta(y) = y\nbeta(y, 2) = (x + y + 1)^9"
    )
    assert "too large to expand; not given for x" in cli("check", tmp_path / "m.rge").out
    done = cli("check", tmp_path / "m.rge", "--loops", 2)
    assert done.status == 2 and "m.rge:4:" in done.err
