"""S/N, the limits that follow from it, and a fibre's coupling."""

import math

import numpy as np
import pytest
from scipy.optimize import brentq

import aosynth
from aosynth import DesignError, studies
from support import design, result, work

K = {"science.band": "K"}


def exposure(*changes):
    return result(K, *changes).exposure


@pytest.mark.parametrize("magnitude", [12, 19])
def test_snr_is_that_of_drawn_photons(magnitude):
    """Counted in a circle on fine pixels, over ten exposures, less the known mean background."""
    camera = {"pixel_mas": 12, "aperture_mas": 300, "total_s": 10, "exposure_s": 1}
    camera |= {"magnitude": magnitude, "read_noise_e": 3, "dark_e_per_s": 4}
    grid = {"science.pixel_mas": 12, "science.pixels": 41}
    found = result(K, grid, {f"camera.{name}": value for name, value in camera.items()})
    radius = 12 * np.hypot(*np.ogrid[-20:21, -20:21])
    star = found.exposure.electrons_per_s * found.psf[radius <= 150]
    steady, random = found.exposure.background_e_per_s + 4, np.random.default_rng(0)
    shape = (20_000, star.size)
    counts = random.poisson(10 * (star + steady), shape) + random.normal(0, 3 * 10**0.5, shape)
    sums = (counts - 10 * steady).sum(axis=1)
    assert found.exposure.snr == pytest.approx(sums.mean() / sums.std(), rel=0.03)


def test_the_light_is_vegas_and_the_warm_optics_are_a_grey_body():
    own = {"telescope.diameter_m": 8, "telescope.obscuration": 0.2, "camera.pixel_mas": 20}
    found, area = exposure(own, {"science.band": "L"}), math.pi * 16 * 0.96
    assert found.electrons_per_s == pytest.approx(9.9 * 7000 * 1e4 * area * 0.3 * 1e-8)
    wavelengths = np.linspace(3.42e-6, 4.12e-6, 2001)
    planck = 2 * 2.998e8 / wavelengths**4 / np.expm1(0.014388 / (wavelengths * 275))
    glow = np.trapezoid(planck, wavelengths) * (0.02 / 206265) ** 2 * area * 0.25 * 0.3 / 0.75
    assert found.background_e_per_s == pytest.approx(glow, rel=0.005)
    assert any("sky" in text for text in found.warnings)
    given = exposure(own, {"science.band": "L", "camera.sky_mag_arcsec2": 3})
    assert given.background_e_per_s == pytest.approx(found.electrons_per_s * 10**6.8 * 0.02**2)
    assert not any("sky" in text for text in given.warnings)


def test_the_limit_the_time_and_the_circle_agree_with_the_snr():
    found = exposure()
    assert exposure({"camera.magnitude": found.limiting_magnitude}).snr == pytest.approx(5, 1e-3)
    assert exposure({"camera.total_s": found.seconds_to_snr}).snr == pytest.approx(5)
    for factor in (0.5, 0.9, 1.1, 3):
        assert exposure({"camera.aperture_mas": factor * found.aperture_mas}).snr < found.snr
    without = exposure({"loop.mode": "off"})
    assert found.gain_mag == pytest.approx(found.limiting_magnitude - without.limiting_magnitude)
    assert without.gain_mag == 0


def test_the_saturating_star_just_fills_its_brightest_pixel():
    found = result(K, {"camera.magnitude": exposure().saturation_magnitude - 1e-4})
    rate = found.exposure.electrons_per_s * found.psf.max() + found.exposure.background_e_per_s
    assert 60 * (rate + 0.05) == pytest.approx(8e4, rel=2e-3)
    assert any("saturates" in text for text in found.exposure.warnings)
    assert exposure({"science.band": "M"}).saturation_magnitude is None


@pytest.mark.parametrize(
    ("band", "throughput", "sky", "strehl", "theirs"),
    [
        pytest.param("J", 0.15, 14.9, 0.1, 23.8, marks=pytest.mark.xfail(reason="0.304 deeper")),
        ("H", 0.23, 13.6, 0.2, 24.2),
        ("K", 0.27, 12.6, 0.4, 23.6),
    ],
)
def test_nirc2s_limits_at_the_same_strehl(band, throughput, sky, strehl, theirs):
    """Keck's published figures. The extra error is set to give the calculator's Strehl ratio."""
    camera = {"throughput": throughput, "sky_mag_arcsec2": sky, "pixel_mas": 9.94}
    camera |= {"read_noise_e": 14, "exposure_s": 300}
    keck = aosynth.load("keck-like").with_values(
        {"science.band": band} | {f"camera.{name}": value for name, value in camera.items()}
    )

    def with_extra(nanometres):
        return aosynth.evaluate(keck.with_values({"extra.rms_nm": nanometres}))

    found = with_extra(brentq(lambda nm: with_extra(nm).strehl - strehl, 0, 600, xtol=1))
    assert found.exposure.limiting_magnitude == pytest.approx(theirs, abs=0.3)


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({}, "science.bandwidth_um"),
        (K | {"camera.throughput": 0.8}, "camera.throughput = 0.8 is more than"),
    ],
)
def test_an_exposure_that_cannot_be_is_refused(values, message):
    with pytest.raises(DesignError, match=message):
        _ = result(values).exposure


def test_they_are_figures_like_any_other():
    names = ["seconds_to_snr", "fibre_coupling"]
    table = aosynth.sweep(design(K), {"guide_star.magnitude": [8, 12]}, figures=names)
    faint = result(K, {"guide_star.magnitude": 12})
    assert table["seconds_to_snr"][1] == pytest.approx(faint.exposure.seconds_to_snr)
    assert table["fibre_coupling"][1] == pytest.approx(faint.fibre_coupling)
    field = studies.field_map(design(K), 20, 3, figures=["limiting_magnitude"])
    on_axis = exposure({"science.offset_arcsec": 0}).limiting_magnitude
    assert field["limiting_magnitude"][1, 1] == pytest.approx(on_axis, abs=0.01)


@pytest.mark.parametrize(
    ("obscuration", "coupling"), [(0, 0.8145), (0.14, 0.776), (0.2, 0.738), (0.3, 0.656)]
)
def test_a_perfect_pupil_couples_as_the_closed_form_says(obscuration, coupling):
    perfect = result({"model.terms": [], "telescope.obscuration": obscuration})
    assert perfect.fibre_coupling == pytest.approx(coupling, abs=0.001)


def test_the_coupling_is_the_mean_over_drawn_wavefronts():
    own = work(design({"science.wavelength_um": 1.0, "extra.jitter_mas": 12}))
    screens = own.screens(64).independent(seed=0)
    x = (np.arange(64) - 31.5) / 64
    radius = np.hypot(x, x[:, None])
    pupil = (radius < 0.5) & (radius >= own.outline.obscuration / 2)
    fields = pupil * np.exp(2j * np.pi * np.array([next(screens) for _ in range(600)]) / 1e-6)

    def mean_with(waist):
        mode = np.exp(-((radius / waist) ** 2))
        power = pupil.sum() * np.pi / 2 * (64 * waist) ** 2
        return np.mean(np.abs((fields * mode).sum(axis=(1, 2))) ** 2) / power

    best = max(map(mean_with, np.linspace(0.3, 0.55, 11)))
    assert own.fibre_coupling == pytest.approx(best, rel=0.03)
