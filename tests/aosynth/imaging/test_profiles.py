"""Cuts, ring means and the contrast."""

import numpy as np
import pytest
from scipy.special import j1

import aosynth
from aosynth.imaging.psf import CUT_STEPS
from support import PERFECT_LOOP, design, result, turbulence_spectrum, work

FINE = {"science.pixel_mas": 2, "science.pixels": 256, "telescope.obscuration": 0}


@pytest.mark.parametrize(
    "values",
    [
        {},
        {"science.band": "H", "science.pixels": 65},
        {"static.zernike_nm": [0, 300, 0, 0, 0, 0, 80, -50], "telescope.spiders": 3},
        {"science.pixel_mas": 150, "science.pixels": 256},
        {"loop.mode": "off"},
    ],
)
def test_cuts_pass_through_the_images_pixels(values):
    found = work(design(values))
    middle, cuts = found.pixels // 2, found.cuts()[:, ::CUT_STEPS]
    wanted = np.array([found.psf[middle, middle:], found.psf[middle:, middle]])
    np.testing.assert_allclose(cuts, wanted, rtol=1e-3, atol=1e-6 * wanted.max())


def airy(radii_mas, found):
    x = np.pi * np.maximum(radii_mas, 1e-9) / work(found).resolution_mas
    return (2 * j1(x) / x) ** 2


def test_a_perfect_cut_is_the_airy_pattern_between_the_pixels():
    found = work(design(FINE))
    cut = found.diffraction_cuts()[0]
    assert cut / cut[0] == pytest.approx(airy(np.arange(len(cut)) * 2 / CUT_STEPS, found), abs=1e-3)


def test_without_an_atmosphere_the_profile_is_airys_and_there_is_no_contrast():
    found = result(FINE, {"model.terms": []})
    radii, psf, contrast = found.radial_profile()
    assert radii[0] == 0 and psf == pytest.approx(airy(radii, found), abs=3e-3)
    assert np.abs(contrast).max() < 1e-6


def test_far_from_the_core_the_contrast_follows_the_spectrum():
    grid = {"science.pixel_mas": 5, "science.pixels": 512, "science.wavelength_um": 2.2}
    faint = {"atmosphere.seeing_arcsec": 0.15}  # So that no light is scattered twice.
    found = result(PERFECT_LOOP, FINE, grid, faint, {"wfs.pitch_m": 0.5, "dm.pitch_m": 0.5})
    radii, _, contrast = found.radial_profile()
    diameter, outer = found.design.telescope.diameter_m, found.design.atmosphere.outer_scale_m
    frequency = radii / work(found).resolution_mas / diameter
    phase = (2 * np.pi / 2.2e-6) ** 2 * turbulence_spectrum(frequency, found.r0_m, outer)
    expected, far = found.strehl * phase / (np.pi * diameter**2 / 4), frequency > 1.8
    assert far.sum() > 50 and contrast[far] == pytest.approx(expected[far], rel=0.06)


def test_contrast_and_margins_can_be_swept():
    names = ["contrast_at_10", "bandwidth_hz", "aniso_servo_servo_nm"]
    table = aosynth.sweep(design(), {"loop.gain": [0.2, 0.6]}, figures=names)
    found = result({"loop.gain": 0.6})
    radii, _, contrast = found.radial_profile()
    at_10 = np.interp(10 * work(found).resolution_mas, radii, contrast)
    wanted = [at_10, found.bandwidth_hz, found.aniso_servo_parts_nm["servo"]]
    assert [table[name][1] for name in names] == pytest.approx(wanted, rel=5e-3)


@pytest.mark.parametrize(
    ("row", "values"),
    [
        ("static", {"static.zernike_nm": [0, 0, 0, 0, 0, 40]}),
        ("extra", {"extra.rms_nm": 40}),
        ("jitter", {"extra.jitter_mas": 3}),
        ("vibration", {"vibration.frequencies_hz": [80], "vibration.rms_mas": [3]}),
    ],
)
def test_a_small_errors_own_strehl_is_marechals(row, values):
    others = {"static.zernike_nm": [0, 0, 0, 0, 90], "extra.rms_nm": 90, "extra.jitter_mas": 9}
    found = work(design(others, values))
    phase = 2 * np.pi * getattr(found.budget_nm, row) / 1250
    assert found.only(row).strehl == pytest.approx(np.exp(-(phase**2)), abs=5e-3)
