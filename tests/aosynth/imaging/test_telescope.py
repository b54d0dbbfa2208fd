"""Drawn pupils, static errors, the extra error, jitter and bands."""

import itertools

import numpy as np
import pytest
from astropy.io import fits
from scipy.ndimage import gaussian_filter
from scipy.optimize import minimize

import aosynth
from aosynth.imaging.aperture import aperture_of
from aosynth.imaging.screens import screen_size
from aosynth.imaging.static import zernike
from support import ARCSEC, PERFECT_LOOP, figures, result, work

NO_ERROR = {"model.terms": []}
SIZE = 256
X, Y = np.meshgrid(*[(np.arange(SIZE) - (SIZE - 1) / 2) * 8 / SIZE] * 2)
RADIUS = np.hypot(X, Y)
DISC = (RADIUS <= 4).astype(float)


def written(path, image, **cards):
    fits.writeto(path, image, fits.Header(cards), overwrite=True)
    return path


def direct_psf(amplitude, path_nm, oversampling=8):
    """Over the perfect peak, at 1.25 µm, with 8 points to a λ/D."""
    field = amplitude * np.exp(2j * np.pi * path_nm / 1250)
    image = np.abs(np.fft.fftshift(np.fft.fft2(field, [oversampling * SIZE] * 2))) ** 2
    middle = slice(oversampling * SIZE // 2 - 64, oversampling * SIZE // 2 + 64)
    return image[middle, middle] / amplitude.sum() ** 2


FINE = {"science.pixel_mas": 1.25e-6 / 8 / 8 / ARCSEC * 1000, "science.pixels": 128}


@pytest.mark.parametrize("mode", ["closed", "off"])
def test_a_sampled_pupil_equals_the_analytic_one(tmp_path, mode):
    annulus = DISC * (RADIUS >= 1.2)
    sampled = result(
        {"telescope.pupil_file": written(tmp_path / "p.fits", annulus), "loop.mode": mode}
    )
    analytic = result({"telescope.obscuration": 0.3, "loop.mode": mode})
    assert sampled.strehl == pytest.approx(analytic.strehl, abs=2e-4)
    assert figures(sampled.summary()) == pytest.approx(figures(analytic.summary()), rel=0.006)
    np.testing.assert_allclose(sampled.psf, analytic.psf, rtol=0.03, atol=1e-5 * analytic.psf.max())


def test_a_map_matches_a_direct_fft_in_sign_and_orientation(tmp_path):
    amplitude = DISC * ~((X > 0) & (np.abs(Y - 0.4 * X) < 0.3))
    path = 45 * X - 20 * Y + 150 * np.sin(1.3 * X + 0.4) * np.cos(0.7 * Y + 1) + 4 * X**2 * Y
    files = {
        "telescope.pupil_file": written(tmp_path / "p.fits", amplitude),
        "static.map_file": written(
            tmp_path / "m.fits", np.where(amplitude > 0, path / 1000, np.nan), BUNIT="um"
        ),
    }
    found, expected = result(NO_ERROR, FINE, files), direct_psf(amplitude, path)
    np.testing.assert_allclose(found.psf / found.diffraction_psf.max(), expected, atol=3e-3)

    def darkness(at):
        return -(
            abs(np.sum(amplitude * np.exp(2j * np.pi * (path / 1250 - at[0] * X - at[1] * Y)))) ** 2
        )

    start = (np.array(np.unravel_index(expected.argmax(), expected.shape))[::-1] - 64) / 64
    peak = -minimize(darkness, start, method="Nelder-Mead").fun / amplitude.sum() ** 2
    assert found.strehl == pytest.approx(peak, abs=3e-4)
    assert found.budget_nm.static == pytest.approx(path[amplitude > 0].std(), rel=1e-3)
    above = np.count_nonzero(expected > found.strehl / 2)
    assert found.fwhm_mas == pytest.approx(2 * np.sqrt(above / np.pi) * found.pixel_mas, rel=0.03)


@pytest.mark.parametrize(("size", "angle"), [(64, 0), (128, 20), (700, 0)])
def test_a_rough_map_keeps_its_rms_at_any_size(tmp_path, size, angle):
    noise = written(tmp_path / "m.fits", np.random.default_rng(0).normal(0, 50, (size, size)))
    found = result(NO_ERROR, {"static.map_file": noise, "telescope.pupil_angle_deg": angle})
    assert found.budget_nm.static == pytest.approx(50, rel=0.02)


def test_a_padded_pupil_is_pointed_out(tmp_path):
    padded = written(tmp_path / "p.fits", np.pad(DISC, 128))
    untrimmed = result({"telescope.pupil_file": padded, "telescope.trim_padding": False})
    assert "fills only 50%" in " ".join(untrimmed.warnings)


@pytest.mark.parametrize("angle", [0, 30, 45])
def test_a_streak_has_the_same_widths_at_any_angle(angle):
    """Far longer than the core, it is the jitter's Gaussian times the line-spread function."""
    found = result(
        NO_ERROR,
        {"extra.jitter_mas": 500, "extra.jitter_across_mas": 0, "extra.jitter_angle_deg": angle},
    )
    assert (found.fwhm_mas, found.fwhm_major_mas) == pytest.approx((195.7, 2.355 * 500), rel=0.012)


def test_zernikes_match_a_direct_fft():
    r, angle = RADIUS / 4, np.arctan2(Y, X)
    modes = {
        2: 2 * r * np.cos(angle),
        4: 3**0.5 * (2 * r**2 - 1),
        5: 6**0.5 * r**2 * np.sin(2 * angle),
        7: 8**0.5 * (3 * r**3 - 2 * r) * np.sin(angle),
        10: 8**0.5 * r**3 * np.cos(3 * angle),
        11: 5**0.5 * (6 * r**4 - 6 * r**2 + 1),
    }
    terms = [999, 300, 0, 60, -80, 0, 110, 0, 0, 70, -40]
    expected = direct_psf(DISC, sum(terms[noll - 1] * mode for noll, mode in modes.items()))
    found = result(NO_ERROR, FINE, {"static.zernike_nm": terms})
    np.testing.assert_allclose(found.psf / found.diffraction_psf.max(), expected, atol=3e-3)
    assert found.budget_nm.static == pytest.approx(np.linalg.norm(terms[1:]), rel=1e-3)


def test_zernikes_are_orthogonal():
    inside = RADIUS <= 4
    modes = np.array(
        [zernike(j, RADIUS[inside] / 4, np.arctan2(Y, X)[inside]) for j in range(2, 38)]
    )
    np.testing.assert_allclose(np.corrcoef(modes), np.eye(36), atol=0.01)


def test_a_tilt_moves_the_image_and_costs_no_strehl():
    plain, tilted = result(), result({"static.zernike_nm": [0, 0, 1250 / 4 * 10]})
    assert np.unravel_index(tilted.psf.argmax(), tilted.psf.shape) == (128 + 20, 128)
    assert tilted.strehl == pytest.approx(plain.strehl, abs=1e-3)


@pytest.mark.parametrize(("noll", "left"), [(1, 0), (2, 0.01), (4, 0.01), (8, 0.01), (22, 0.03)])
def test_an_ideal_mirror_removes_smooth_errors_ahead_of_the_sensor(noll, left):
    terms = {"static.zernike_nm": [0] * (noll - 1) + [100], "telescope.obscuration": 0.2}
    ahead = {"static.zernike_place": "sensor"}
    assert result(PERFECT_LOOP, terms, ahead).budget_nm.static <= 100 * left
    assert result(terms, ahead, {"loop.mode": "off"}).budget_nm.static == pytest.approx(
        100 * (noll > 1)
    )


@pytest.mark.parametrize(("frequency", "left"), [(1.0, 1 - 0.9503), (4.0, 1)])
def test_a_ripple_ahead_of_the_sensor_is_filtered(tmp_path, frequency, left):
    """For a Gaussian of coupling 0.15, Γ = 0.95 at a fifth of a cycle to a pitch, and 0 past ½."""
    ripple = written(tmp_path / "m.fits", 100 * np.sin(2 * np.pi * frequency * X))
    mirror = {"dm.influence": "gaussian", "dm.coupling": 0.15}
    found = result(mirror, {"static.map_file": ripple, "static.map_place": "sensor"})
    assert found.budget_nm.static == pytest.approx(left * 100 / 2**0.5, abs=4.5)


def test_keck_has_36_segments_of_the_right_area():
    found = aosynth.evaluate(
        aosynth.load("keck-like").with_values(
            {"telescope.spiders": 0, "telescope.obscuration": 0.1}
        )
    )
    aperture = aperture_of(work(found).outline)
    assert len(np.unique(aperture.segments)) - 1 == 36
    assert aperture.flux == pytest.approx(36 * 3**0.5 / 2 * 1.559**2, rel=1e-3)


def test_segment_errors_are_seeded_and_cost_what_marechal_says():
    keck = aosynth.load("keck-like").with_values(
        NO_ERROR
        | {
            "extra.rms_nm": 0,
            "extra.jitter_mas": 0,
            "static.segment_piston_nm": 40,
            "static.segment_tilt_nm": 30,
            "static.segment_place": "science",
        }
    )
    first, other = (
        aosynth.evaluate(keck.with_values({"static.segment_seed": seed})) for seed in (1, 2)
    )
    assert first.budget_nm.static == pytest.approx(50, rel=1e-3)
    assert first.strehl == pytest.approx(first.marechal_strehl, abs=0.003)
    assert not np.allclose(
        work(first).static_wavefront.path, work(other).static_wavefront.path, atol=1e-9
    )
    corrected = aosynth.evaluate(keck.with_values({"static.segment_place": "sensor"}))
    assert corrected.budget_nm.static < 30


def test_spiders_take_their_area_and_throw_spikes_across_themselves():
    vanes = {
        "telescope.spiders": 2,
        "telescope.spider_width_m": 0.1,
        "telescope.pupil_angle_deg": 45,
    }
    found = result(NO_ERROR, vanes)
    assert aperture_of(work(found).outline).flux == pytest.approx(16 * np.pi - 0.8, rel=1e-3)
    assert found.psf[128 + 30, 128 - 30] > 20 * found.psf[128 + 30, 128 + 30]


def test_the_extra_error_has_its_rms_and_its_slope():
    found = result(NO_ERROR, {"extra.rms_nm": 30, "extra.exponent": -3})
    assert (found.budget_nm.extra, found.budget_nm.total) == pytest.approx((30, 30))
    assert found.strehl == pytest.approx(np.exp(-((2 * np.pi * 30 / 1250) ** 2)), abs=2e-4)
    halo = (found.psf - found.strehl * found.diffraction_psf)[128, 128:]
    assert halo[15] / halo[30] == pytest.approx(8, rel=0.15)
    assert halo[60] < 0.05 * halo[30]


def test_jitter_is_a_gaussian_blur():
    grid = {"science.pixel_mas": 4, "science.pixels": 128}
    found = result(
        NO_ERROR,
        grid,
        {"extra.jitter_mas": 20, "extra.jitter_across_mas": 8, "extra.jitter_angle_deg": 90},
    )
    blurred = gaussian_filter(found.diffraction_psf, (5, 2))
    np.testing.assert_allclose(found.psf, blurred, atol=1e-3 * blurred.max())
    assert found.budget_nm.jitter == pytest.approx(np.hypot(20, 8) * ARCSEC * 1e6 * 8 / 4)
    turned = result(
        NO_ERROR,
        grid,
        {"extra.jitter_mas": 20, "extra.jitter_across_mas": 0, "extra.jitter_angle_deg": 45},
    )
    assert turned.psf[70, 70] > 3 * turned.psf[58, 70]


def test_a_narrow_band_equals_one_wavelength():
    narrow, single = result({"science.bandwidth_um": 1e-4}), result()
    assert figures(narrow.summary()) == pytest.approx(figures(single.summary()), rel=2e-4)


def test_a_band_is_the_mean_of_its_wavelengths():
    grid = {"science.pixel_mas": 2, "science.pixels": 64, "science.dispersion": "auto"}
    band = result(grid, {"science.band": "H"})
    singles = [
        result(grid, {"science.wavelength_um": 1.49 + 0.29 * (step + 0.5) / 20})
        for step in range(20)
    ]
    mean, perfect = (
        np.mean([getattr(one, image) for one in singles], 0) for image in ("psf", "diffraction_psf")
    )
    np.testing.assert_allclose(band.psf, mean, rtol=2e-3)
    assert band.strehl == pytest.approx(mean.max() / perfect.max(), abs=5e-4)
    assert band.budget_nm == result(grid, {"science.wavelength_um": 1.635}).budget_nm


@pytest.mark.parametrize(
    "change",
    [
        {"model.fidelity": "refined"},
        {"model.terms": ["high_frequency"], "model.fidelity": "refined"},
        {
            "model.terms": [],
            "extra.rms_nm": 50,
            "extra.jitter_mas": 3,
            "static.zernike_nm": [0, 0, 0, 40],
        },
    ],
    ids=["all", "high frequency", "extras"],
)
def test_phase_screens_have_the_budgets_variance(change):
    found = result(change, {"wfs.pitch_m": 0.5, "dm.pitch_m": 0.5, "guide_star.magnitude": 13.5})
    screens = np.array(
        list(
            itertools.islice(work(found).screens(screen_size(work(found).loop)).independent(3), 300)
        )
    )
    assert screens[screens != 0].std() * 1e9 == pytest.approx(found.budget_nm.total, rel=0.025)
    np.testing.assert_array_equal(
        next(work(found).screens(screen_size(work(found).loop)).independent(3)), screens[0]
    )
