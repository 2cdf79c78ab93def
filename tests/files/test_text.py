import pytest

from rgic import RgicError
from rgic.files.atomic import write_atomically
from rgic.files.text import read_source

CLEAN = "real x # é\nbeta(x) = -2*x\n"


@pytest.mark.parametrize(
    "raw",
    [
        CLEAN.encode("utf-8-sig"),
        CLEAN.encode("utf-16"),
        CLEAN.encode("utf-16-le"),
        CLEAN.encode("utf-16-be"),
        CLEAN.encode("latin-1"),
        CLEAN.replace("\n", "\r\n").encode(),
        CLEAN.replace("-", "−").replace("*", "×").replace(" =", "\xa0=").encode(),
    ],
)
def test_a_saved_file_reads_as_the_clean_one(tmp_path, raw):
    (tmp_path / "é x.rge").write_bytes(raw)
    assert read_source(tmp_path / "é x.rge").text == CLEAN


def test_a_markdown_fence_is_dropped_and_lines_keep_their_numbers(tmp_path):
    (tmp_path / "m.rge").write_text(f"```text\n{CLEAN}```\n", encoding="utf-8")
    assert read_source(tmp_path / "m.rge").text == f"\n{CLEAN}\n"


def test_an_input_is_never_overwritten(tmp_path):
    path = tmp_path / "model.rge"
    path.write_text(CLEAN, encoding="utf-8")
    read_source(path)
    (tmp_path / "link").symlink_to(path)
    with pytest.raises(RgicError, match="overwrite an input"):
        write_atomically(tmp_path / "link", "other")
    assert path.read_text(encoding="utf-8") == CLEAN
