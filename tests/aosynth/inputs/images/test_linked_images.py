"""Influence functions, pupils and maps from files."""

import contextlib
import io
import json

import numpy as np
import pytest
from astropy.io import fits
from hypothesis import given, settings
from hypothesis import strategies as st

import aosynth
from aosynth import DesignError
from support import design, figures, result, work

SCALE = {"P2PDX_M": 1e-4, "C2CDX_M": 1e-3}
KEYS = ["dm.influence_file", "telescope.pupil_file", "static.map_file"]


def bump(size=81, row=40.0, column=40.0):
    y, x = np.indices((size, size))
    return 0.2 ** (((x - column) ** 2 + (y - row) ** 2) / 100)


def fits_bytes(image, cards=SCALE):
    stream = io.BytesIO()
    fits.writeto(stream, image, fits.Header(cards))
    return stream.getvalue()


def linked(key, path, *changes):
    return result({key: path}, {"dm.influence": "file"} if key.startswith("dm") else {}, *changes)


RADII = np.arange(0, 4, 0.1)
SAMPLES = {
    "plain.fits": (fits_bytes(bump()), "auto"),
    "odd.fits": (fits_bytes(-3e-7 * bump(90, 39.3, 50.6)[None].astype("f4")), "auto"),
    "bare.fits": (fits_bytes(bump(), {}), 10),
    "radial.txt": ("\n".join(f"{r:.1f} {0.2**r**2:.8f}" for r in RADII).encode(), "auto"),
    "radial.csv": (
        ("Poke;Radius [mm]\n" + "\n".join(f"{-2 * 0.2**r**2:.8f};{7 * r:.2f}" for r in RADII))
        .replace(".", ",")
        .encode("utf-16"),
        7,
    ),
}


@pytest.mark.parametrize("fidelity", ["paper", "refined"])
@pytest.mark.parametrize("name", SAMPLES)
def test_a_sampled_gaussian_equals_the_built_in_one(tmp_path, name, fidelity):
    content, pitch = SAMPLES[name]
    (tmp_path / name).write_bytes(content)
    common = {"model.fidelity": fidelity}
    found = linked(KEYS[0], tmp_path / name, common, {"dm.influence_per_pitch": pitch})
    expected = result(common, {"dm.influence": "gaussian", "dm.coupling": 0.2})
    assert figures(found.summary()) == pytest.approx(figures(expected.summary()), rel=1e-3)
    assert work(found).loop.mirror.influence.profile(np.ones(1))[0] == pytest.approx(0.2, abs=1e-3)
    assert found.warnings == []


def test_a_missing_scale_is_asked_for(tmp_path):
    for name in ("bare.fits", "radial.csv"):
        (tmp_path / name).write_bytes(SAMPLES[name][0])
        with pytest.raises(DesignError, match="influence_per_pitch"):
            linked(KEYS[0], tmp_path / name)


HUGE = fits_bytes(bump()).replace(b"                  81", b"                5000")[:2880]
BAD = {
    "empty": (b"", "empty"),
    "truncated": (fits_bytes(bump())[:9000], "truncated"),
    "zero": (fits_bytes(0 * bump()), "all zero"),
    "nan": (fits_bytes(np.where(bump() > 0.01, np.nan, 50)), "NaN"),
    "cube": (fits_bytes(np.ones((3, 9, 9))), "two-dimensional"),
    "huge": (HUGE, "4096"),
    "missing": (None, "no such file"),
}


@pytest.mark.parametrize("key", KEYS)
@pytest.mark.parametrize("fault", BAD)
def test_bad_files_name_the_file_and_the_cause(tmp_path, key, fault):
    content, message = BAD[fault]
    if content is not None:
        (tmp_path / "bad.fits").write_bytes(content)
    with pytest.raises(DesignError, match=message) as caught:
        linked(key, tmp_path / "bad.fits")
    assert "bad.fits" in str(caught.value) and caught.value.key == key


def test_links_are_saved_relative_to_the_design(tmp_path):
    (tmp_path / "old").mkdir()
    (tmp_path / "old" / "pupil.fits").write_bytes(fits_bytes(bump()))
    aosynth.save(design({KEYS[1]: tmp_path / "old" / "pupil.fits"}), tmp_path / "old" / "d.toml")
    (tmp_path / "old").rename(tmp_path / "new")
    assert aosynth.load(tmp_path / "new" / "d.toml").value(KEYS[1]) == str(
        tmp_path / "new" / "pupil.fits"
    )


SMALL = fits_bytes(bump(41, 20, 20).astype("f4"))


@given(
    st.sampled_from([*KEYS, "atmosphere.profile_file", None]),
    st.lists(
        st.tuples(
            st.integers(0, 700) | st.integers(2880, len(SMALL)), st.binary(min_size=1, max_size=3)
        ),
        max_size=3,
    ),
    st.none() | st.integers(0, len(SMALL)),
)
@settings(max_examples=80)
def test_any_damage_gives_a_result_or_a_design_error(tmp_path_factory, key, edits, cut):
    content = bytearray(SMALL)
    for at, piece in edits:
        content[at : at + len(piece)] = piece
    path = tmp_path_factory.mktemp("damaged") / "file.fits"
    path.write_bytes(content[:cut])
    with contextlib.suppress(DesignError):
        found = linked(key, path) if key else aosynth.evaluate(aosynth.load(path))
        assert json.dumps(vars(found.budget_nm), allow_nan=False)
