"""`rgic derive`."""

import pytest

import rgic


@pytest.mark.parametrize("name", ["wess-zumino", "sqcd", "nmssm"])
def test_shipped_theories_give_models_in_matrix_notation(cli, root, tmp_path, name):
    done = cli("derive", root / f"models/theories/{name}.toml", "-o", tmp_path / "model.rge")
    assert (done.status, done.out, done.err) == (0, "", "")
    assert "[i" not in (tmp_path / "model.rge").read_text()
    assert rgic.load(tmp_path / "model.rge")._flow.loops == 2


def test_the_gaugino_mass_of_sqcd_has_its_two_loop_invariant(cli):
    model = rgic.loads(cli("derive", "sqcd").out)
    assert rgic.verify(
        model, "M/g^2", "-26/15*M"
    )  # M g/beta(g), with beta(g) = -5 g^3 - 26/3 k g^5
    assert not rgic.verify(model, "M/g^2", "0")


def test_an_anomaly_is_a_warning_and_a_bad_term_an_error(cli, tmp_path):
    theory = tmp_path / "theory.yaml"
    theory.write_text("gauge: {g: SU(3)}\nfields: {Q: {g: 3}}\n")
    done = cli("derive", theory, "--loops", 1)
    assert done.status == 0 and "theory.yaml:1:9: warning" in done.err
    assert "beta(g) = -17/2*g^3" in done.out and ", 2)" not in done.out
    theory.write_text(theory.read_text() + "superpotential: m*Q*Q\n")
    done = cli("derive", theory)
    assert done.status == 2 and "theory.yaml:3:17: `m*Q*Q` is not gauge invariant" in done.err
