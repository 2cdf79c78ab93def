"""The SLHA reader and the shipped mapping, on small files and on real spectra."""

from functools import cache

import numpy as np
import pytest
from pytest import approx

import rgic
from rgic.flow.flow import Entry
from rgic.reports import point_reader

GUT = (5 / 3) ** 0.5
ONE = """# SLHA1
Block SPINFO
  1  Some generator 1.0
Block MODSEL
BLOCK EXTPAR
  1  999
Block gauge q=1.0D+03  # lower case, and Fortran's exponent
  1  3.6E-01
  2  0.64
  3  1.05
DECAY 6 1.5
  1.0  2  5  24
BLOCK ALPHA
  -0.1
Block Yu Q= 1.0E+03
  3 3  0.9
Block Au Q= 1.0E+03
  3 3  -500
BLOCK HMIX Q= 1000
  1  400
  2  10
  4  1.01e6
BLOCK MSOFT Q= 1000.00001
  1  -200
  21  5e4
  41  -300
  43  500
"""
TWO = """BLOCK YU Q= 1e3
 1 1 0.1
 2 2 0.2
 3 3 0.9
BLOCK VCKM Q= 1e3
 1 1 0.8
 1 2 0.6
 2 1 -0.6
 2 2 0.8
 3 3 1
BLOCK TU Q= 1e3
 1 1 1
 1 2 7
 2 2 2
 3 3 3
BLOCK AU Q= 1e3
 3 3 999
BLOCK MSQ2 Q= 1e3
 1 1 10
 1 2 4
 2 2 20
 3 3 30
BLOCK IMMSQ2 Q= 1e3
 1 2 5
BLOCK MSOFT Q= 1e3
 2 100
 41 999
BLOCK ImMSOFT Q= 1e3
 2 -50
BLOCK HMIX Q= 1e3
 101 1234
"""


@cache
def model():
    return rgic.load("mssm")


@pytest.fixture
def read(tmp_path):
    def spectrum(content, scale=None):
        path = tmp_path / "spectrum é.dat"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return point_reader(model(), scale).read(path)

    return spectrum


def at(spectrum, name, position=0):
    return spectrum.given[Entry(name, position)].value


def matrix(spectrum, name):
    return np.reshape([at(spectrum, name, i) for i in range(9)], (3, 3))


def test_slha1_blocks_become_parameters(read):
    found = read(ONE)
    assert (found.scale, found.warnings) == (1000, [])
    scalars = {"g1": 0.36 * GUT, "g3": 1.05, "M1": -200, "mHd2": 5e4, "mu": 400, "b": 1e5}
    assert {name: at(found, name) for name in scalars} == approx(scalars)
    assert [at(found, "mQ2", i) for i in (0, 1, 8)] == [-9e4, 0, 25e4]
    assert [at(found, name, 8) for name in ("Yu", "au")] == approx([0.9, -450])


def test_what_is_absent_is_named_and_is_not_zero(read):
    absent = read(ONE).absent
    assert absent[Entry("M2", 0)] == {"MSOFT[2]"} and absent[Entry("Yd", 8)] == {"block YD"}
    assert absent[Entry("Yu", 0)] == {"YU[1,1]"} and absent[Entry("mQ2", 4)] == {"MSOFT[42]"}


def test_slha2_blocks_are_rotated_filled_and_preferred(read):
    found, ckm = read(TWO), np.array([[0.8, 0.6, 0], [-0.6, 0.8, 0], [0, 0, 1]])
    assert matrix(found, "Yu") == approx(np.diag([0.1, 0.2, 0.9]) @ ckm)
    assert matrix(found, "au") == approx(np.array([[1, 7, 0], [0, 2, 0], [0, 0, 3]]) @ ckm)
    assert matrix(found, "mQ2").tolist() == [[10, 4 + 5j, 0], [4 - 5j, 20, 0], [0, 0, 30]]
    assert (at(found, "M2"), at(found, "b")) == (100 - 50j, 1234)


def test_scales_are_kept_apart(read):
    text = "BLOCK GAUGE Q= 1e16\n 2 0.7\nBLOCK MSOFT Q= 1e16\n 2 321\n" + ONE
    assert at(read(text), "g2") == 0.64 and Entry("M2", 0) in read(text).absent
    high = read(text, 2e16)
    assert (high.scale, at(high, "g2"), at(high, "M2")) == (1e16, 0.7, 321)
    assert "nearest scale" in high.warnings[0]


@pytest.mark.parametrize(
    "content",
    [
        b"\xef\xbb\xbf" + ONE.replace("\n", "\r\n").encode(),
        ONE.encode("utf-16"),
        ("# Müller\n" + ONE).encode("latin-1"),
        ONE.replace("  ", "\t").rstrip(),
        ONE.replace("-", "−").replace(" ", "\xa0"),
        f"<LesHouchesEvents>\n<slha>\n{ONE}</slha>\n<init>\n 1 2 3\n",
    ],
    ids=["bom-crlf", "utf-16", "latin-1", "tabs", "pasted", "event-file"],
)
def test_a_spectrum_reads_the_same_however_it_is_saved(read, content):
    assert read(content).given == read(ONE).given


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        (ONE.replace("Block MODSEL", " 4 tachyon"), "failed: tachyon"),
        (ONE.replace("3.6E-01", "0.47"), "GUT-normalised"),
        (ONE.replace("1.05", "1.22"), "at MZ"),
        (ONE.replace("  2  0.64", "  2  0.64\n  2  0.7"), "repeats an entry"),
        (ONE + "BLOCK GAUGE Q= 1e3\n 2 0.7", "given twice"),
        (ONE + f"BLOCK MASS\n 36 {1.01e6**0.5}", "pole mass"),
        (ONE.replace("0.9", "0"), "zeros beside"),
    ],
    ids=lambda text: text[:16],
)
def test_a_breach_of_the_accord_is_a_warning(read, text, warning):
    found = read(text)
    assert len(found.warnings) == 1 and warning in found.warnings[0] and at(found, "g2") == 0.64


def test_a_known_generators_normalisation_is_mended(read):
    text = ONE.replace("Some generator", "SPheno").replace("3.6E-01", "0.47")
    assert at(read(text), "g1") == approx(0.47)


@pytest.mark.parametrize(
    ("text", "line", "cause"),
    [
        (ONE.replace("0.64", "0,64"), 9, "with a point"),
        (ONE.replace("0.64", "NaN"), 9, "not a finite number"),
        (ONE.replace("0.64", "0.64 g2"), 9, "indices and then one number"),
        (ONE.replace("q=1.0D+03", "q=high"), 7, "not a finite number"),
        (ONE.replace("BLOCK ALPHA", "BLOCK"), 13, "needs a name"),
        ("BLOCK MINPAR\n 1 100", 1, "no running parameter"),
        ("".join(f"BLOCK GAUGE Q= {i + 1}\n" for i in range(1001)), 1001, "1,000 scales"),
        ("g1 = 0.4", 1, "no BLOCK line"),
    ],
    ids=lambda text: str(text)[:16],
)
def test_a_bad_spectrum_is_refused_at_its_line(read, text, line, cause):
    with pytest.raises(rgic.RgicError, match=cause) as caught:
        read(text)
    assert caught.value.span.line == line


def test_a_config_maps_blocks_of_its_own(tmp_path):
    (tmp_path / "m.rge").write_text("real x, g2\nbeta(x) = x\nbeta(g2) = g2")
    (tmp_path / "a.slha").write_text(ONE + "BLOCK MINE Q= 1e3\n 7 4")
    with pytest.raises(rgic.RgicError, match="which SLHA entries"):
        point_reader(rgic.load(tmp_path / "m.rge"), None).read(tmp_path / "a.slha")
    config = 'model = "m.rge"\n[slha]\nfile = "mssm"\nvalues.x = ["NONE[1]", "sqrt(MINE[7])/2"]'
    (tmp_path / "c.toml").write_text(config)
    found = point_reader(rgic.load(tmp_path / "c.toml"), None).read(tmp_path / "a.slha")
    assert (at(found, "x"), at(found, "g2")) == approx((1, 0.64))


def test_a_model_with_the_same_parameters_needs_no_mapping(root, tmp_path):
    text = (root / "models" / "mssm.rge").read_text().replace("model MSSM", "model Mine")
    (tmp_path / "a.slha").write_text(ONE)
    assert at(point_reader(rgic.loads(text), None).read(tmp_path / "a.slha"), "mu") == 400


@pytest.mark.parametrize(
    ("name", "warnings", "absent"),
    [
        ("flexiblesusy-cmssm", [], []),
        ("flexiblesusy-mssm-complex", [], []),
        ("softsusy-cmssm-flavour", [], []),
        ("spheno-amsb", [], []),
        ("spheno-gmsb", ["GUT-normalised"], []),
        ("isajet-cmssm", ["at MZ", "pole mass"], ["mHd2", "mHu2"]),
        ("nmssmtools-two-scales", ["warns", "GUT-normalised", "squares"], []),
        ("suspect-cmssm", ["YU", "YD", "YE"], []),
    ],
)
def test_real_spectra(formats, name, warnings, absent):
    found = point_reader(model(), None).read(formats / "slha" / f"{name}.slha")
    assert all(word in text for word, text in zip(warnings, found.warnings, strict=True))
    assert sorted(e.parameter for e in found.absent if e.parameter.startswith("mH")) == absent
    assert 0.45 < at(found, "g1").real < 0.48 and 500 < found.scale <= 2000
