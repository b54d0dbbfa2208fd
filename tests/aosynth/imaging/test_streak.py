"""Motion that is far longer than it is wide."""

import math
import tracemalloc

import numpy as np
import pytest
from scipy.special import erf

import aosynth
from aosynth.imaging import streak
from support import DATA, design, figures, result, work

FWHM = math.sqrt(8 * math.log(2))


def jitter(along, across, angle):
    names = ("jitter_mas", "jitter_across_mas", "jitter_angle_deg")
    return {f"extra.{n}": v for n, v in zip(names, (along, across, angle), strict=True)}


@pytest.mark.parametrize("angle", [0, 25, -70, 90, 135])
def test_one_far_wider_than_the_core_is_its_own_gaussian(angle):
    large = {"telescope.diameter_m": 40, "wfs.pitch_m": 2, "dm.pitch_m": 2, "model.terms": []}
    found = result(large, jitter(1e4, 300, angle), {"science.pixel_mas": 100, "science.pixels": 65})
    widths = found.fwhm_major_mas, found.fwhm_minor_mas
    assert widths == pytest.approx((FWHM * 1e4, FWHM * 300), rel=0.01)
    cos, sin = math.cos(math.radians(angle)), math.sin(math.radians(angle))
    x = 100 * np.arange(-32, 33)
    along, across = cos * x + sin * x[:, None], cos * x[:, None] - sin * x
    gaussian = np.exp(-((along / 1e4) ** 2 + (across / 300) ** 2) / 2)
    np.testing.assert_allclose(found.psf * 2 * math.pi * 1e4 * 300 / 100**2, gaussian, atol=0.015)
    in_x = math.hypot(1e4 * cos, 300 * sin)
    assert found.slit_energy(900) == pytest.approx(erf(450 / in_x / 2**0.5), rel=0.01)
    assert found.encircled_energy(2e4) == pytest.approx(erf(0.5**0.5), abs=0.002)


@pytest.mark.parametrize("angle", [20, -65])
def test_it_agrees_with_a_square_grid_where_both_serve(monkeypatch, angle):
    aberrated = {"static.zernike_nm": [0, 90, -40, 60, 0, 30, 90, 40], "science.pixels": 64}
    chosen = design(aberrated, jitter(500, 5, angle))
    sheared = aosynth.evaluate(chosen)
    assert isinstance(work(chosen).exposure, streak.Streak)
    images = sheared.psf, sheared.contrast, work(chosen).cuts()
    summary = figures(sheared.summary())
    monkeypatch.setattr(streak, "_LEAST_ELONGATION", math.inf)
    square = aosynth.evaluate(chosen)
    assert summary == pytest.approx(figures(square.summary()), rel=0.006)
    for ours, theirs in zip(
        images, (square.psf, square.contrast, work(chosen).cuts()), strict=True
    ):
        np.testing.assert_allclose(ours, theirs, atol=1e-3 * theirs.max())


def test_a_lost_star_leaves_a_streak_that_takes_little_memory():
    lost = aosynth.load(DATA / "faults" / "long-streak.toml")
    along, _ = work(lost).point.extras.motion.principal_axes
    tracemalloc.start()
    found = aosynth.evaluate(lost)
    summary, light, peak = found.summary(), found.psf.sum(), tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert summary["fwhm_major_mas"] == pytest.approx(FWHM * math.degrees(along) * 3.6e6, rel=0.03)
    assert 0 < light < 1 and peak < 2e8
