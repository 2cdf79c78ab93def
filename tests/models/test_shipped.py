"""What holds for every shipped model."""

from pathlib import Path

import pytest

import rgic
from rgic.flow.expand import expanded_betas
from rgic.flow.preservation import require_preserved
from rgic.flow.typos import find_typos
from rgic.language.printer import print_program
from tests.oracle import commented_invariants

ROOT = Path(__file__).parents[2]
every_model = pytest.mark.parametrize(
    "path", sorted((ROOT / "models").rglob("*.rge")), ids=lambda path: path.stem
)


def expanded(flow):
    betas = [expanded_betas(flow, order) for order in range(1, flow.loops + 1)]
    return [variable.name for variable in flow.variables], flow.symbols, betas


@every_model
def test_printing_and_parsing_again_gives_the_same_flow(path):
    model = rgic.load(path)
    text = print_program(model._program)
    again = rgic.loads(text)
    assert expanded(again._flow) == expanded(model._flow)
    assert print_program(again._program) == text


@every_model
def test_it_is_consistent_documented_and_keeps_its_commented_invariants(path):
    model = rgic.load(path.stem)
    require_preserved(model._flow, model._flow.loops)
    assert not find_typos(model._flow)
    assert f"`{path.stem}`" in (ROOT / "docs/models.md").read_text()
    assert all(rgic.verify(model, *orders) for orders in commented_invariants(path))


def test_the_yaml_config_is_the_toml_one():
    toml, yaml = (rgic.load(ROOT / "configs" / f"pmssm.{suffix}") for suffix in ("toml", "yaml"))
    assert expanded(yaml._flow) == expanded(toml._flow)
    assert toml.parameters == 26 and rgic.load("mssm").parameters == 168
