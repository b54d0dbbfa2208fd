import math

import numpy as np
import pytest
from scipy.special import j1

import aosynth
from aosynth.design.study import Study
from aosynth.inputs.links import resolve
from aosynth.physics.photometry.flux import dark_skylight
from aosynth.physics.tip_tilt.steering import least_squares
from aosynth.studies.optimizer.study import find_optimum
from support import (
    ARCSEC,
    THREE_STARS,
    lasers,
    mirrors,
    one_layer,
    result,
    ring,
    with_lasers,
)

RESOLUTION_MAS = 1.65e-6 / 8 / ARCSEC * 1000
FROM_IMAGE = {"tip_tilt.noise_mas": "auto"}
PERFECT_IMAGE = {
    **FROM_IMAGE,
    "atmosphere.seeing_arcsec": 0.001,
    "wfs.nea_arcsec": 0,
    "tip_tilt.band_um": [1.6499, 1.6501],
    "tip_tilt.electrons_per_s": 5e5,  # 1000 a frame
    "tip_tilt.sky_e_per_s": 0,
    "tip_tilt.read_noise_e": 0,
}


def noise(*changes):
    return with_lasers(*changes).tip_tilt_noise_mas


@pytest.mark.parametrize(
    ("pixels", "per_resolution", "read", "expected"),
    [(512, 16, 0, 0.446), (16, 2, 0, 0.580), (16, 2, 10, 1.187)],
)
def test_the_bound_on_a_perfect_image(pixels, per_resolution, read, expected):
    camera = {"tip_tilt.pixels": pixels, "tip_tilt.pixel_mas": RESOLUTION_MAS / per_resolution}
    found = noise(PERFECT_IMAGE, camera, {"tip_tilt.read_noise_e": read})
    assert found == pytest.approx(expected, rel=0.02)
    assert found > RESOLUTION_MAS / (math.pi * math.sqrt(1000))  # With all the light


def test_the_bound_for_a_quad_cell_of_large_pixels_is_that_of_a_sum_over_them():
    pixel, fine = 6, 16  # In λ/D, and samples in one λ/D
    x = (np.arange(-2 * pixel * fine, 2 * pixel * fine) + 0.5) / fine
    radius = np.pi * np.hypot(x, x[:, None])
    image = 1000 * np.pi / 4 * (2 * j1(radius) / radius / fine) ** 2
    summed = np.pad(image.cumsum(0).cumsum(1), (1, 0))

    def cells(dx, dy):
        edges = pixel * fine * np.arange(1, 4)
        return np.diff(np.diff(summed[np.ix_(edges + dy, edges + dx)], axis=0))

    places = range(-pixel * fine // 2, pixel * fine // 2, 2)
    information = np.mean(
        [
            np.sum(((cells(dx + 1, dy) - cells(dx - 1, dy)) * fine / 2) ** 2 / (cells(dx, dy) + 9))
            for dx in places
            for dy in places
        ]
    )
    camera = {"tip_tilt.pixels": 2, "tip_tilt.pixel_mas": pixel * RESOLUTION_MAS}
    found = noise(PERFECT_IMAGE, camera, {"tip_tilt.read_noise_e": 3})
    assert found == pytest.approx(RESOLUTION_MAS / math.sqrt(information), rel=0.02)


def test_lenslets_share_the_light_and_widen_the_image():
    one = noise(PERFECT_IMAGE)
    four = noise(PERFECT_IMAGE, {"tip_tilt.lenslets": 2, "tip_tilt.electrons_per_s": 5e5 / 4})
    assert four == pytest.approx(2 * one, rel=0.1)


def test_an_infrared_star_beats_a_visible_one_and_dims_off_axis():
    same_flux = {**FROM_IMAGE, "tip_tilt.electrons_per_s": 5e5}
    infrared = noise(same_flux)
    assert noise(same_flux, {"tip_tilt.band_um": [0.45, 0.65]}) > 5 * infrared
    assert noise(same_flux, {"tip_tilt.positions_arcsec": [[40, 0]]}) > 2 * infrared


def test_the_dark_sky_in_h():
    width = 0.002e-6
    assert dark_skylight((1.629, 1.631)) == pytest.approx(
        93.3e14 * width * 10 ** (-0.4 * 14.4), rel=0.01
    )


def test_with_no_gain_all_of_nolls_tilt_is_left():
    found = with_lasers({"tip_tilt.gain": 0, "atmosphere.outer_scale_m": math.inf})
    noll = math.sqrt((1.0299 - 0.134) * (8 / found.r0_m) ** (5 / 3)) * 500 / (2 * math.pi)
    assert found.budget_nm.tip_tilt == pytest.approx(noll, rel=0.005)
    assert found.tip_tilt_mas * ARCSEC / 1000 * math.sqrt(2) * 2e9 == pytest.approx(noll, rel=0.005)


def test_a_star_off_axis_smears_the_image_towards_itself():
    found = with_lasers({"tip_tilt.positions_arcsec": [[40, 40]], "science.pixel_mas": 10})
    middle = len(found.psf) // 2
    assert found.psf[middle + 3, middle + 3] > 1.1 * found.psf[middle + 3, middle - 3]


def test_a_star_upwind_gains_from_the_delay():
    blowing = one_layer(10000, 30, 0) | {"tip_tilt.integration_ms": 5}
    upwind, downwind = (
        with_lasers(blowing, {"tip_tilt.positions_arcsec": [[x, 0]]}).tip_tilt_mas for x in (-8, 8)
    )
    assert upwind < downwind / 2


def test_noise_passes_through_the_loop_and_averages_over_stars():
    calm = {"atmosphere.seeing_arcsec": 0.001, "tip_tilt.noise_mas": 10, "tip_tilt.lag_ms": 0}
    one = with_lasers(calm)
    assert one.tip_tilt_mas == pytest.approx(10 * math.sqrt(0.4 / (2 - 0.4)), rel=1e-3)
    three = with_lasers(calm, THREE_STARS)
    assert three.tip_tilt_mas == pytest.approx(one.tip_tilt_mas / math.sqrt(3), rel=1e-3)
    assert one.tip_tilt_noise_mas == three.tip_tilt_noise_mas == pytest.approx(10)


def test_it_is_this_loop_that_rejects_vibration():
    line = {"vibration.frequencies_hz": [25], "vibration.rms_mas": [10]}
    own = {
        "model.fidelity": "refined",
        "loop.integration_ms": 2,
        "loop.lag_ms": 1,
        "loop.gain": 0.4,
    }
    expected = result(line, own).budget_nm.vibration
    for gain in (0.1, 0.5):
        assert with_lasers(line, {"loop.gain": gain}).budget_nm.vibration == pytest.approx(expected)


def test_three_stars_give_any_plate_scale_exactly():
    stars, target = np.array([30 + 5j, -20 + 18j, 3 - 40j]) * ARCSEC, (9 - 14j) * ARCSEC

    def moved(at):
        return np.array([3, -2]) + np.array([[2, 5], [5, -7]]) @ [at.real, at.imag] / ARCSEC

    steers = least_squares(stars, np.array([1.0, 4, 9]), target, mirrors=2)
    found = sum(steer @ moved(star) for steer, star in zip(steers, stars, strict=True))
    assert found == pytest.approx(moved(target))


def test_a_faint_star_adds_next_to_nothing_to_a_bright_one():
    alone = with_lasers(FROM_IMAGE, {"tip_tilt.positions_arcsec": [[10, 0]]})
    pair = {"tip_tilt.positions_arcsec": [[10, 0], [0, 30]], "tip_tilt.magnitudes": [12, 24]}
    assert with_lasers(FROM_IMAGE, pair).tip_tilt_mas == pytest.approx(alone.tip_tilt_mas, rel=5e-3)


@pytest.mark.parametrize(
    ("values", "words"),
    [
        ({**FROM_IMAGE, "tip_tilt.magnitude": 22}, "too faint"),
        ({**ring(4, 20), **mirrors([9000])}, "safe side"),
        (
            {**mirrors([9000]), "tip_tilt.positions_arcsec": [[-9, -9], [0, 0], [20, 20]]},
            "in a line",
        ),
        (
            {**mirrors([9000]), "tip_tilt.positions_arcsec": [[-20, 10], [0, 11], [20, 10]]},
            'method = "mmse"',
        ),
        (mirrors([9000, 9200]), "only 200 m apart"),
        ({**FROM_IMAGE, "tip_tilt.magnitude": 30}, "would lose it"),
        ({"loop.gain": 0}, "not even tip and tilt"),
        ({**ring(3, 20), **mirrors([]), "guide_star.height_m": 20000}, "15 %"),
    ],
)
def test_warnings(values, words):
    assert any(words in warning for warning in with_lasers(values).warnings)
    assert not any(words in warning for warning in with_lasers(FROM_IMAGE).warnings)


def test_the_optimiser_leaves_frames_bright_enough_to_trust():
    best = aosynth.optimize(aosynth.load("keck-laser").with_values({"tip_tilt.magnitude": 17.5}))
    assert not any("too faint" in warning for warning in aosynth.evaluate(best).warnings)


def test_the_optimiser_tunes_both_loops():
    faint = {**FROM_IMAGE, "tip_tilt.magnitude": 19, "tip_tilt.gain": 5, "wfs.nea_arcsec": "auto"}
    best = find_optimum(resolve(lasers(faint)), Study(), slowest=False).design
    least = aosynth.evaluate(best).budget_nm.total
    for key in ("loop.gain", "loop.integration_ms", "tip_tilt.gain", "tip_tilt.integration_ms"):
        for factor in (0.8, 1.25):
            other = aosynth.evaluate(best.with_values({key: factor * best.value(key)}))
            assert other.budget_nm.total > least * 0.9995


def airy_on_pixels(pixels, size, fine=32):
    """1000 electrons, and their change for a shift of λ/D, on pixels of `size` λ/D."""
    x = (np.arange(pixels * size * fine) + 0.5) / fine - pixels * size / 2

    def binned(shift):
        radius = np.pi * np.hypot(x - shift, x[:, None])
        image = 1000 * np.pi / 4 * (2 * j1(radius) / radius / fine) ** 2
        return image.reshape(pixels, -1, pixels, len(x) // pixels).sum(axis=(1, 3))

    return binned(0), (binned(1e-4) - binned(-1e-4)) / 2e-4


@pytest.mark.parametrize(
    ("centroid", "pixels", "size"), [("quad-cell", 2, 6), ("cog", 5, 1), ("weighted-cog", 8, 0.5)]
)
def test_a_centroider_is_a_sum_over_pixels_and_never_beats_the_bound_there(centroid, pixels, size):
    light, slopes = airy_on_pixels(pixels, size)
    x = size * (np.arange(pixels) - (pixels - 1) / 2)
    window = np.exp(-4 * np.log(2) * (x**2 + x[:, None] ** 2) / 1.029**2)
    weights = x * (window if centroid == "weighted-cog" else np.ones_like(window))
    expected = math.sqrt(np.sum(weights**2 * (light + 9))) / np.sum(weights * slopes)
    camera = {"centroid": centroid, "pixel_mas": size * RESOLUTION_MAS, "read_noise_e": 3}
    camera |= {} if centroid == "quad-cell" else {"pixels": pixels}
    found = noise(PERFECT_IMAGE, {f"tip_tilt.{k}": v for k, v in camera.items()}) / RESOLUTION_MAS
    assert found == pytest.approx(expected, rel=0.005)
    assert found > 0.997 * np.sum(slopes**2 / (light + 9)) ** -0.5


@pytest.mark.parametrize("centroid", ["ideal", "quad-cell"])
def test_wide_diffusion_makes_the_star_a_gaussian(centroid):
    pixel, fwhm = (3000, 0.4) if centroid == "quad-cell" else (300, 4)
    camera = {"centroid": centroid, "pixel_mas": pixel, "diffusion_pixels": fwhm}
    found = noise(PERFECT_IMAGE, {f"tip_tilt.{k}": v for k, v in camera.items()})
    factor = math.sqrt(math.pi / 2) if centroid == "quad-cell" else 1
    assert found == pytest.approx(factor * 1200 / 2.355 / math.sqrt(1000), rel=0.05)
