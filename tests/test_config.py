"""Configs as people write them, in TOML and YAML, and `--set`."""

from fractions import Fraction

import pytest

import rgic
from rgic.config import parse_assignment, read_config
from rgic.errors import LimitError

MODEL = "const c\nreal x, no\nbeta(x) = c*x\nbeta(no) = x"


@pytest.fixture
def load(tmp_path):
    (tmp_path / "m.rge").write_text(MODEL)

    def write_and_load(suffix, text, settings=None):
        head = 'model = "m.rge"\n' if suffix == "toml" else "model: m.rge\n"
        (tmp_path / f"c.{suffix}").write_text(head + text, encoding="utf-8")
        return rgic.load(tmp_path / f"c.{suffix}", settings)

    return write_and_load


@pytest.mark.parametrize(
    ("suffix", "text", "value"),
    [
        ("toml", "[constants]\nc = 0.1", "1/10"),
        ("toml", "constants.c = −1_000", "-1000"),
        ("toml", 'constants = { c = "2/3 + 1" }', "5/3"),
        ("toml", "constants.c = 0.12345678901234567890123", "0.12345678901234567890123"),
        ("yaml", "constants: {c: 0.12345678901234567890123}", "0.12345678901234567890123"),
        ("yaml", "constants:\n\tc: 1/3", "1/3"),
        ("yaml", "constants: {c: 2}\nsearch:\n  max_term: 1\n\tmax_power: 1", "2"),
        ("yaml", "constants: {c: 010}", "10"),
        ("yaml", "constants: {c: 1e-400}\nsimplify:\n  zero:\nsearch:", "1e-400"),
    ],
)
def test_a_constant_is_read_exactly(load, suffix, text, value):
    assert load(suffix, text)._flow.scope.constants["c"] == Fraction(value)


@pytest.mark.parametrize(
    ("suffix", "text", "line", "words"),
    [
        ("toml", "loop = 2", 2, "did you mean `loops`"),
        ("toml", "max_term = 2", 2, "did you mean `search.max_term`"),
        ("toml", "# max_trem = 1\n[search]\nmax_trem = 2", 4, "did you mean `max_term`"),
        ("toml", '[search]\nmethods = [\n"monomial",\n"polinomial"]', 5, "`polynomial`?"),
        ("toml", "loops = 0", 2, "greater than or equal to 1"),
        ("toml", "loops = true", 2, "valid integer"),
        ("toml", "search.stable_relations = 5", 2, "less than or equal to 4"),
        ("toml", "loops = 1\nloops = 2", 3, "duplicate key `loops`"),
        ("toml", "[constants]\nc = 0,5", 3, "decimals with a point"),
        ("toml", "[constants]\nc = 1/2", 3, "quotes"),
        ("toml", "[constants]\nC = 1", 3, "did you mean `c`"),
        ("toml", "[constants]\nc = nan", 3, "rational number"),
        ("toml", '[rename]\nλ = "x"', 3, '"λ" ='),
        ("toml", 'slha = "C:\\Users"', 2, "write a path with /"),
        ("toml", '[simplify]\nzero = ["x",\n  "y"]', 4, "unknown name `y`"),
        ("yaml", "loops: 1\nloops: 2", 3, "duplicate key `loops`"),
        ("yaml", "simplify:\n  zero:\n  - x\n  - no", 5, 'quote a name, "no"'),
        ("yaml", "simplify:\n  zero: no", 3, 'quote a name, "no"'),
        ("yaml", "rename:\n  no: x", 3, '"no" in quotes'),
        ("yaml", "constants:\n  c: 0,5", 3, "decimals with a point"),
        ("yaml", "constants: {c: 0,5}", 2, "decimals with a point"),
        ("yaml", "constants:\n  c: 1:30", 3, "unexpected `:`"),
        ("yaml", "simplify:\n  zero: [Y[1,2]]", 3, "in quotes"),
        ("yaml", "loops: !!python/object/apply:os.getcwd []", 2, "not valid YAML"),
    ],
)
def test_a_bad_config_names_its_line_and_cause(load, suffix, text, line, words):
    with pytest.raises(rgic.RgicError) as caught:
        load(suffix, text)
    assert caught.value.span.file.endswith(f"c.{suffix}") and caught.value.span.line == line
    assert words in str(caught.value)


@pytest.mark.parametrize(
    ("suffix", "text"),
    [
        (
            "yaml",
            "a0: &a0 [x]\n" + "".join(f"a{i + 1}: &a{i + 1} [*a{i}, *a{i}]\n" for i in range(40)),
        ),
        ("yaml", "a: &a [*a]"),
        ("yaml", "a: " + "[" * 100_000),
        ("toml", "a = " + "[" * 100_000),
    ],
    ids=["doubling aliases", "a cycle", "deep YAML", "deep TOML"],
)
def test_a_runaway_document_is_refused(load, suffix, text):
    with pytest.raises(LimitError):
        load(suffix, text)


@pytest.mark.parametrize(
    ("assignment", "table", "expected"),
    [
        ("search.max_term=3", "search", {"max_term": 3}),
        ("max_term = 3", "search", {"max_term": 3}),
        ("methods=monomial, singlets", "search", {"methods": ["monomial", "singlets"]}),
        ('simplify.zero=["a", "b"]', "simplify", {"zero": ["a", "b"]}),
        ("zero=[Y[1,2], b]", "simplify", {"zero": ["Y[1,2]", "b"]}),
        ("simplify.set.l7=−l6", "simplify", {"set": {"l7": "-l6"}}),
        ("Nf=1/3", "constants", {"Nf": "1/3"}),
        ("Nf=0.10000000000000000000001", "constants", {"Nf": "0.10000000000000000000001"}),
    ],
)
def test_set_overrides_any_setting(assignment, table, expected):
    settings = read_config("sm", dict([parse_assignment(assignment)])).settings
    assert settings.model_dump(exclude_unset=True)[table] == expected


def test_set_wins_over_the_file_and_errors_point_at_it(load):
    assert load("toml", "constants.c = 1", {"c": 2})._flow.scope.constants["c"] == 2
    with pytest.raises(rgic.RgicError, match=r"^--set:1:1: unknown key `search\.max_trem`"):
        load("toml", "", {"search.max_trem": 2})


@pytest.mark.parametrize("written", ["mes modèles/a – b.rge", "mes modèles\\a – b.rge"])
def test_the_model_is_found_relative_to_the_config(tmp_path, written):
    (tmp_path / "mes mode\u0300les").mkdir()
    (tmp_path / "mes mode\u0300les" / "a – b.rge").write_text(MODEL)
    (tmp_path / "c.toml").write_text(f"model = '{written}'", encoding="utf-16")
    assert rgic.load(tmp_path / "c.toml").parameters == 2


def test_a_config_may_name_a_shipped_model_unless_a_file_has_that_name(tmp_path):
    (tmp_path / "c.yml").write_text("model: 2HDM")
    assert rgic.load(tmp_path / "c.yml").parameters == 17
    (tmp_path / "2HDM").write_text(MODEL)
    assert rgic.load(tmp_path / "c.yml").parameters == 2
