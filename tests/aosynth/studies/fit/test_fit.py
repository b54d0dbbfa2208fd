"""Fits to simulated frames, whose truth is known."""

import numpy as np
import pytest

import aosynth
from aosynth import DesignError
from aosynth.studies import fit_image
from aosynth.studies.fit.filters import median_of_nine
from simulated_frames import noisy, star

SEEING, FLUX, PIXEL = "atmosphere.seeing_arcsec", 5e6, 42.0
NIGHT = {
    SEEING: 0.95,
    "extra.rms_nm": 130,
    "extra.exponent": -2.6,
    "extra.jitter_mas": 28,
    "extra.jitter_across_mas": 14,
    "extra.jitter_angle_deg": 35,
}
START = aosynth.load("general-4m").with_values({SEEING: 0.45})
TRUTH = START.with_values(NIGHT)
LIGHT, X, Y = star(TRUTH, PIXEL, 64)


def fit(image, design=START, **options):
    return fit_image(design, image, **({"pixel_mas": PIXEL} | options))


def said(found, words):
    return [warning for warning in found.warnings if words in warning]


def assert_recovered(found, truth=TRUTH, x=X, y=Y):
    assert found.values[SEEING] == pytest.approx(truth.value(SEEING), rel=0.03)
    assert found.strehl == pytest.approx(aosynth.evaluate(truth).strehl, abs=0.01)
    assert found.flux == pytest.approx(FLUX, rel=0.02)
    assert (found.x, found.y) == pytest.approx((x, y), abs=0.05)


@pytest.mark.parametrize(
    ("night", "start", "pixel", "size"),
    [
        ({}, {}, PIXEL, 64),
        ({}, {SEEING: 2.2, "extra.rms_nm": 400, "extra.jitter_mas": 90}, PIXEL, 64),
        ({}, {}, 130, 32),
        ({"science.band": "H"}, {"science.band": "H"}, PIXEL, 64),
        ({"telescope.spiders": 4, "telescope.spider_width_m": 0.08},) * 2 + (60, 49),
        ({"science.wavelength_um": 0.6},) * 2 + (40, 96),
        ({"guide_star.kind": "laser", "tip_tilt.magnitude": 15},) * 2 + (PIXEL, 64),
    ],
    ids=["better", "worse", "undersampled", "band", "spiders", "faint core", "laser"],
)
def test_the_night_is_recovered_from_a_start_that_is_well_off(night, start, pixel, size):
    truth = TRUTH.with_values(night)
    light, x, y = star(truth, pixel, size)
    found = fit(noisy(FLUX * light), START.with_values(start), pixel_mas=pixel)
    assert_recovered(found, truth, x, y)
    assert all(abs(found.values[key] - NIGHT[key]) < 5 * found.errors[key] for key in NIGHT)
    assert found.background == pytest.approx(50, abs=3) and not said(found, "poor")
    assert not said(found, "masked") and not said(found, "neighbour")
    assert aosynth.evaluate(found.design).strehl == found.strehl


def test_with_no_noise_the_model_is_the_image():
    found = fit(FLUX * LIGHT)
    assert found.misfit < 2e-3 and found.values == pytest.approx(NIGHT, rel=0.01)


@pytest.mark.parametrize("jitter", [0, 20])
def test_a_centred_round_star_with_no_noise(jitter):
    truth = START.with_values({SEEING: 0.9, "extra.jitter_mas": jitter, "science.pixels": 64})
    result = aosynth.evaluate(truth)
    assert_recovered(fit(FLUX * result.psf, pixel_mas=result.pixel_mas), truth, 32, 32)


def test_the_errors_cover_the_truth_as_often_as_they_claim():
    fits = [fit(noisy(1e6 * LIGHT[8:-8, 8:-8], seed), TRUTH) for seed in range(30)]
    sigmas = np.array([[abs(f.values[k] - NIGHT[k]) / f.errors[k] for k in NIGHT] for f in fits])
    assert 0.58 < np.mean(sigmas < 1) < 0.82 and np.mean(sigmas < 2) > 0.88


def test_bad_pixels_and_a_neighbour_do_no_harm():
    other, x, y = star(TRUTH, PIXEL, 64, (61, 45), margin=16)
    image = noisy(FLUX * (LIGHT + 0.3 * other))
    image[5, 7] = image[30, 36] = 3 * image.max()
    image[33, 31], image[:, 20], image[50, 9] = 0, np.nan, np.inf
    found = fit(image)
    assert_recovered(found)
    assert said(found, "65 NaN, 3 hot or dead") and said(found, f"{x:.1f}, {y:.1f}, with 30.0%")
    assert np.isnan(found.residual[30, 36]) and found.misfit < 0.03
    chosen = fit(image, at=(x + 2, y - 1))
    assert (chosen.x, chosen.flux) == pytest.approx((x, 0.3 * FLUX), rel=0.02)


def test_single_photons_are_not_hot_pixels():
    assert not said(fit(noisy(3e4 * LIGHT, sky=0.02, read_noise=0)), "masked")


def test_the_unit_of_the_counts_does_not_matter():
    image = noisy(FLUX * LIGHT)
    assert fit(1e-20 * image).errors == pytest.approx(fit(image).errors, rel=0.05)


def test_a_saturated_core_is_masked():
    image = noisy(FLUX * LIGHT)
    found = fit(np.minimum(image, 0.5 * image.max()))
    assert_recovered(found)
    assert said(found, "saturated")


def test_a_box_in_a_large_frame():
    image = noisy(np.pad(FLUX * LIGHT, ((300, 36), (100, 336))))
    found = fit(image, box=56)
    assert_recovered(found, x=X + 100, y=Y + 300)
    x, y = found.corner
    assert np.allclose(found.model + found.residual, image[y : y + 56, x : x + 56])


def test_zernikes_are_found_but_for_the_sign_of_the_even_ones():
    terms = np.array([0, 0, 0, 60, -40, 30, 50, -35, 0])
    truth = TRUTH.with_values({"static.zernike_nm": terms.tolist()})
    light, x, y = star(truth, PIXEL, 64)
    found = fit(noisy(FLUX * light), zernikes=6)
    assert_recovered(found, truth, x, y)
    fitted = np.array(found.values["static.zernike_nm"])
    fitted[3:6] *= np.sign(fitted[3])
    assert fitted == pytest.approx(terms, abs=8) and said(found, "common sign")
    assert np.count_nonzero(found.errors["static.zernike_nm"]) == 6


def test_the_seeing_is_held_if_the_image_ends_inside_the_control_radius():
    found = fit(noisy(FLUX * LIGHT), box=28)
    assert SEEING not in found.values and said(found, "control radius, of 681 mas")
    assert found.design.value(SEEING) == 0.45


def test_any_number_can_be_freed():
    found = fit(noisy(FLUX * LIGHT), TRUTH, pixel_mas=45, free="science.pixel_mas, loop.gain")
    assert list(found.errors) == ["science.pixel_mas", "loop.gain"]
    assert list(found.values.values()) == pytest.approx([PIXEL, TRUTH.loop.gain], rel=0.05)


def test_it_warns_of_a_bound_of_twins_and_of_a_poor_fit():
    image = noisy(FLUX * LIGHT)
    worse = TRUTH.with_values({"allocations.names": ["Dome"], "allocations.rms_nm": [160]})
    assert said(fit(image, worse, free=["extra.rms_nm"]), "extra.rms_nm is on its bound")
    twins = fit(image, TRUTH, free=["guide_star.magnitude", "wfs.read_noise_e"])
    assert said(twins, "cannot be told apart") or said(twins, "next to nothing")
    assert twins.errors["guide_star.magnitude"] > 0.3
    assert said(fit(image, TRUTH, free=["camera.magnitude"]), "next to nothing of camera")
    assert said(fit(image, pixel_mas=PIXEL / 2.5), "The fit is poor")


RAMP = np.add.outer(np.arange(64.0), np.arange(64.0))
HOT = np.where(np.arange(64 * 64).reshape(64, 64) % 701 == 5, 1e4, 0)


@pytest.mark.parametrize(
    "image", [0 * RAMP, RAMP, noisy(0 * RAMP), noisy(9 * RAMP), noisy(HOT), np.nan * RAMP]
)
def test_an_image_with_no_star(image):
    with pytest.raises(DesignError, match="no star"):
        fit(image)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"pixel_mas": None}, "no pixel scale"),
        ({"pixel_mas": -3}, "pixel scale = -3"),
        ({"pixel_mas": 42_000}, "check the pixel scale"),
        ({"at": "70,3"}, "outside the image"),
        ({"at": "here"}, "two numbers"),
        ({"box": 3}, "box = 3"),
        ({"zernikes": -1}, "Zernikes = -1"),
        ({"free": "atmosphere.seing"}, "atmosphere.seeing_arcsec"),
        ({"free": "loop.mode"}, "not a number"),
        ({"free": "telescope.spiders"}, "whole number"),
        ({"free": "extra.exponent"}, "cannot be fitted, because"),
        ({"free": "wfs.nea_arcsec"}, "set it to one first"),
    ],
)
def test_bad_options_name_their_cause(options, words):
    with pytest.raises(DesignError, match=words):
        fit(noisy(FLUX * LIGHT), **options)


def test_the_quick_median_is_scipys():
    from scipy.ndimage import median_filter

    image = noisy(RAMP[:, :40])
    assert np.array_equal(median_of_nine(image), median_filter(image, 3, mode="mirror"))
