import json

import rgic
from rgic.flow.expand import expanded_betas


def test_chosen_betas_after_simplification(cli):
    assert cli("beta", "pmssm", "g3", "Ye").out.splitlines() == [
        "beta(g3) = -3*g3^3",
        "beta(ytau) = -9/5*g1^2*ytau - 3*g2^2*ytau + 3*yb^2*ytau + 4*ytau^3",
    ]


def test_the_printed_betas_are_a_model_with_the_same_flow(cli):
    text = (
        "const N, Nf\nreal g, mQ2, mQbar2\ncomplex m, M, b\n"
        + cli("beta", "sqcd", "--loops", 2).out
    )
    again, shipped = rgic.loads(text)._flow, rgic.load("sqcd")._flow
    assert all(expanded_betas(again, n) == expanded_betas(shipped, n) for n in (1, 2))


def test_json_to_a_file(cli, tmp_path):
    done = cli("beta", "pmssm", "g2", "--format", "json", "-o", tmp_path / "b.json")
    assert (done.status, done.out) == (0, "")
    rows = json.loads((tmp_path / "b.json").read_text())["betas"]
    assert rows == [{"name": "g2", "order": 1, "beta": "g2^3"}]
    assert [path.name for path in tmp_path.iterdir()] == ["b.json"]
