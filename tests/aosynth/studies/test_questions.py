import math

import numpy as np
import pytest
from astropy.io import fits

import aosynth
from aosynth import DesignError
from aosynth.studies import compare, find_limit, sensitivities
from support import design, result


@pytest.mark.parametrize(
    "key", ["guide_star.magnitude", "science.offset_arcsec", "atmosphere.seeing_arcsec"]
)
def test_strehl_at_the_limit_is_the_level(paper, key):
    limit = find_limit(paper, key, 0.2)
    assert result({key: limit.value}).strehl == pytest.approx(0.2, abs=1e-3)
    assert "above" in limit.message


def test_a_limit_beyond_the_usual_range_is_found():
    infrared = design({"science.wavelength_um": 2.2, "guide_star.magnitude": 6})
    limit = find_limit(infrared, "science.offset_arcsec", 0.12)
    assert limit.value > 60


def test_both_sides_of_a_peak_are_reported(paper):
    limit = find_limit(paper, "loop.gain", 0.3)
    assert limit.value == pytest.approx(0.73, abs=0.01)
    assert "or below 0.12" in limit.message


@pytest.mark.parametrize(("level", "words"), [(0.99, "never passes"), (0.01, "never falls")])
def test_no_limit_is_said_to_be_none(paper, level, words):
    limit = find_limit(paper, "telescope.obscuration", level)
    assert limit.value is None and words in limit.message


def test_an_overridden_key_has_no_limit():
    limit = find_limit(design({"wfs.nea_arcsec": 0.1}), "guide_star.magnitude", 0.3)
    assert limit.value is None and "overrides it" in limit.message


def test_a_level_must_be_a_strehl(paper):
    with pytest.raises(DesignError, match="between 0 and 1"):
        find_limit(paper, "loop.gain", 30)


def test_the_faint_star_limits_the_papers_example(paper):
    ranked = sensitivities(paper)
    assert ranked[0].key == "guide_star.magnitude"
    assert ranked[0].up == pytest.approx(
        result({"guide_star.magnitude": 12.5}).strehl - result().strehl
    )
    assert math.isnan(next(entry for entry in ranked if entry.key == "telescope.zenith_deg").down)
    assert "loop.gain" not in [entry.key for entry in sensitivities(design({"loop.mode": "open"}))]


def test_compare(paper):
    values, changes = compare(paper, design({"dm.influence": "ideal"}))
    assert values == {"dm.influence": ("xinetics", "ideal")}
    assert changes["strehl"] == pytest.approx(0.4044 - 0.4398, abs=1e-3)


def test_sensitivities_have_every_error_that_the_design_has(tmp_path):
    x = np.linspace(-1, 1, 64)
    fits.writeto(tmp_path / "map.fits", 80 * (x**2 - x[:, None] ** 2))
    (tmp_path / "psd.csv").write_text("Hz,mas2/Hz\n40,1\n60,1\n")
    errors = {
        "extra.rms_nm": 60,
        "extra.jitter_mas": 5,
        "static.zernike_nm": [0, 0, 0, 40],
        "static.map_file": tmp_path / "map.fits",
        "vibration.rms_mas": [4],
        "vibration.psd_file": tmp_path / "psd.csv",
    }
    start = design(errors, {"vibration.frequencies_hz": [50], "science.offset_arcsec": 0})
    found = {key: (down, up) for key, _, down, up in sensitivities(start)}
    assert all(found[key][0] > 0 > found[key][1] for key in errors)
    assert not errors.keys() & {entry.key for entry in sensitivities(design())}
    # Maréchal's formula, for 72 nm in place of 60
    dimmed = np.exp(-((2 * np.pi / 1250) ** 2) * (72**2 - 60**2)) - 1
    assert found["extra.rms_nm"][1] == pytest.approx(dimmed * aosynth.evaluate(start).strehl, 0.15)
    fits.writeto(tmp_path / "map.fits", 96 * (x**2 - x[:, None] ** 2), overwrite=True)
    after = aosynth.evaluate(start).strehl
    fits.writeto(tmp_path / "less.fits", 80 * (x**2 - x[:, None] ** 2))
    before = aosynth.evaluate(start.with_values({"static.map_file": tmp_path / "less.fits"})).strehl
    assert found["static.map_file"][1] == pytest.approx(after - before, 1e-3)
