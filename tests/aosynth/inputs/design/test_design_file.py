import math
import re

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import aosynth
from aosynth import DesignError
from aosynth.design.design import SPECS
from aosynth.inputs.design.design_file import parse_toml, study_in, to_toml
from support import DATA, design

COMMENTED = """# For the review – Ørsted
format = 1
name = "Télescope"

[atmosphere]
heights_m = [
    0,    # the dome
    9000, # the jet stream
]
weights = [3, 1]
wind_speeds_m_s = [5, 30]
wind_directions_deg = [0, 90]

[loop]
gain = 0.4  # tuned on sky
"""


@pytest.fixture
def path(tmp_path):
    path = tmp_path / "design.toml"
    path.write_text(COMMENTED, encoding="utf-8")
    return path


def test_the_public_names():
    assert set(aosynth.__all__) == {
        "Design",
        "DesignError",
        "evaluate",
        "load",
        "optimize",
        "save",
        "sweep",
    }
    assert issubclass(DesignError, ValueError)


@pytest.mark.parametrize(
    "file",
    ["format-1.toml", "format-1-lasers.toml", "saved-by-b5a241d.toml", "saved-by-c7acfde.toml"],
)
def test_a_file_of_format_1_opens_whole(file):
    saved = parse_toml((DATA / file).read_text(encoding="utf-8"))
    loaded = aosynth.load(DATA / file)
    again = parse_toml(to_toml(loaded, DATA, template="")) | {"study": dict(study_in(loaded) or ())}
    for name, content in saved.items():  # Later releases may add keys, but must keep these.
        assert (
            content.items() <= again[name].items()
            if isinstance(content, dict)
            else content == again[name]
        )


def test_the_first_saved_file_keeps_its_strehl_for_the_same_slope_noise():
    loaded = aosynth.load(DATA / "format-1.toml").with_values({"wfs.nea_arcsec": 0.3129})
    assert aosynth.evaluate(loaded).strehl == pytest.approx(0.344, abs=0.003)  # reference.json


@pytest.mark.parametrize(("commit", "strehl"), [("b5a241d", 0.71848), ("c7acfde", 0.26203)])
def test_each_releases_file_gives_what_release_0_2_gave(commit, strehl):
    found = aosynth.evaluate(aosynth.load(DATA / f"saved-by-{commit}.toml"))
    assert found.strehl == pytest.approx(strehl, abs=1e-4)


def test_saving_writes_every_value(tmp_path):
    aosynth.save(
        design({"loop.mode": "open", "atmosphere.outer_scale_m": math.inf}), tmp_path / "a.toml"
    )
    saved = parse_toml((tmp_path / "a.toml").read_text(encoding="utf-8"))
    assert all(key.rpartition(".")[2] in saved.get(key.rpartition(".")[0], saved) for key in SPECS)
    assert (saved["loop"]["gain"], saved["science"]["pixel_mas"]) == (0.5, "auto")
    assert saved["atmosphere"]["outer_scale_m"] == math.inf


@pytest.mark.parametrize("name", ["design.toml", "copy.toml"])
def test_saving_keeps_comments(path, name):
    changed = aosynth.load(path).with_values({"loop.gain": 0.3, "atmosphere.heights_m[1]": 11000})
    aosynth.save(changed, path.with_name(name))
    text = path.with_name(name).read_text(encoding="utf-8")
    assert re.findall("#.*", text) == re.findall("#.*", COMMENTED)
    assert aosynth.load(path.with_name(name)) == changed


def test_saving_over_another_file_takes_nothing_from_it(path):
    (other := path.with_name("other.toml")).write_text("# Theirs\nformat = 1\n[study]\nnotes = 'x'")
    aosynth.save(aosynth.load(path), other)
    assert re.findall("#.*", other.read_text("utf-8")) == re.findall("#.*", COMMENTED)
    assert study_in(aosynth.load(other)) is None


def test_what_is_saved_can_be_opened(path):
    path.write_text('"loop.gain" = 0.4  # quoted')
    aosynth.save(aosynth.load(path), path)
    assert aosynth.load(path).loop.gain == 0.4
    with pytest.raises(DesignError, match="saved as TOML"):
        aosynth.save(design(), path.with_suffix(".ini"))


def test_an_interrupted_save_leaves_the_old_file_whole(path, monkeypatch):
    def full_disk(_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr("os.fsync", full_disk)
    with pytest.raises(DesignError, match="No space left"):
        aosynth.save(design(), path)
    assert path.read_text(encoding="utf-8") == COMMENTED
    assert list(path.parent.iterdir()) == [path]


@pytest.mark.parametrize(
    "encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
@pytest.mark.parametrize("newline", ["\r\n", "\r"])
def test_encodings_make_no_difference(path, encoding, newline):
    expected = aosynth.load(path)
    path.write_bytes(
        COMMENTED.replace("\n", newline).replace("[loop]\r", "[Loop]\r").encode(encoding)
    )
    assert aosynth.load(path) == expected


@given(st.text())
@settings(max_examples=40)
def test_any_name_stays_text(tmp_path, name):
    aosynth.save(design({"name": name + "\x1b\\"}), tmp_path / "named.toml")
    assert aosynth.load(tmp_path / "named.toml").name == name + "\x1b\\"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("format = 2", "newer aogui"),
        ("format = true", "must be 1"),
        ("[loop]\n\ngain = = 3", "line 3"),
        ("[loop]\ngain = [", "line 2"),
        ("[loop]\ngian = 0.4", "Did you mean loop.gain?"),
        ("gain = 0.4", "Did you mean loop.gain?"),
        ("[lop]\ngain = 0.4", "Did you mean loop.gain?"),
        ("loop = 3", "must be a table"),
        ("[loop]\ngain = 0.4\nGain = 0.5", "twice"),
        ("[loop]\ngain = nan", "loop.gain = nan"),
        ("format = 1\n[study]\nvary = 'loop.gain=1:1:5'", "empty"),
        ("# nothing", "no keys"),
        ("", "empty"),
        ("\0\1\2 binary", "not a text file"),
        pytest.param("#" * 10_000_001, "10 MB", id="huge"),
    ],
)
def test_bad_files_name_the_cause(path, text, message):
    path.write_text(text)
    with pytest.raises(DesignError, match=re.escape(message)) as caught:
        aosynth.load(path)
    assert path.name in str(caught.value)


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({"telescope.diameter_m": 101}, "to 100 m"),
        ({"wfs.pitch_m": 0.01}, "800 lenslets"),
        ({"dm.pitch_m": 0.01}, "400"),
        ({"science.offset_arcsec": 601}, "600"),
        ({"science.pixels": 4097}, "4096"),
        ({"science.pixels": 100.5}, "whole number"),
        ({"atmosphere.heights_m": [0] * 2001}, "2000"),
        ({"atmosphere.heights_m": [0, 1]}, "equal lengths"),
        ({"atmosphere.weights": [0] * 9}, "all zero"),
        ({"atmosphere.weights[3]": -1}, "item 4 is -1"),
        ({"atmosphere.weights[9]": 1}, "no item 9"),
        ({"loop.gain": True}, "loop.gain = true"),
        ({"loop.gain": 10**400}, "loop.gain"),
        ({"loop.mode": "shut"}, "one of closed, open, off"),
        ({"wfs.band_um": [1, 0.5]}, "shorter"),
        ({"model.terms": ["fitting"]}, "high_frequency"),
        ({"guide_star.positions_arcsec": []}, "1 to 32"),
        ({"guide_star.positions_arcsec": [[1, 2, 3]]}, "item 1"),
        ({"guide_star.positions_arcsec": [1, 2]}, "item 1"),
        ({"guide_star.positions_arcsec": [[500, 500]]}, "limit is 600"),
        ({"guide_star.magnitudes": [9, 10]}, "2 values for 1"),
        ({"wfs.modulation": -1}, "from 0"),
        ({"wfs.optical_gain": 0}, "to 1"),
        ({"wfs.optical_gain": 1.1}, "to 1"),
        ({"wfs.kind": "pyramid", "wfs.nea_arcsec": 0.1}, "no angle"),
    ],
    ids=lambda value: str(value)[:40],
)
def test_bad_values_name_the_limit(values, message):
    with pytest.raises(DesignError, match=message):
        design(values)


def test_the_constructor_checks_as_the_file_does():
    assert aosynth.Design(loop={"gain": np.float32(0.25)}).loop.gain == 0.25
    for tables in ({"loop": {"gain": -1}}, {"lop": {}}, {"loop": {"gian": 1}}, {"name": 3}):
        with pytest.raises(DesignError):
            aosynth.Design(**tables)


ANY_VALUE = st.recursive(
    st.floats() | st.integers() | st.text() | st.booleans() | st.none(), st.lists
)


@given(st.sampled_from(sorted(SPECS)), ANY_VALUE)
@settings(max_examples=300)
def test_any_value_is_taken_or_refused_by_name(key, value):
    try:
        changed = design({key: value})
    except DesignError as error:
        assert key.partition(".")[0] in str(error)
    else:
        assert changed.with_values({key: changed.value(key)}) == changed
