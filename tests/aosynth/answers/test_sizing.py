"""Strokes and counts, against Noll (1976) and against drawn wavefronts."""

import math

import numpy as np
import pytest

from support import ARCSEC, lasers, result, turbulence_spectrum, with_lasers

IDEAL = {"dm.influence": "ideal", "atmosphere.outer_scale_m": math.inf, "telescope.zenith_deg": 0}
FINE = IDEAL | {"wfs.pitch_m": 0.1, "dm.pitch_m": 0.1, "wfs.nea_arcsec": 0}


def test_stroke_and_tilt_are_nolls():
    found = result(FINE)
    one_radian = (8 / found.r0_m) ** (5 / 6) * 0.5e-6 / (2 * math.pi)
    assert found.sizing.mirror_um == pytest.approx(0.134**0.5 * one_radian / 2e-6, 0.01)
    assert found.sizing.tilt_arcsec == pytest.approx(
        0.448**0.5 * one_radian * 4 / 8 / ARCSEC, 0.005
    )
    shaken = result(FINE, {"vibration.shake_mas": 300}).sizing["tilt_arcsec"]
    assert shaken == pytest.approx(math.hypot(found.sizing.tilt_arcsec, 0.3))


def test_the_stroke_between_neighbours_is_that_of_drawn_mirrors():
    found = result(IDEAL, {"wfs.pitch_m": 0.5, "dm.pitch_m": 0.5, "atmosphere.outer_scale_m": 25})
    random, f = np.random.default_rng(1), np.fft.fftfreq(128, 0.5)
    sizes = np.sqrt(turbulence_spectrum(np.hypot(f, f[:, None]), found.r0_m, 25)) * f[1]
    y, x = np.indices((17, 17)) - 8
    lit, steps = np.hypot(x, y) <= 8, []
    plane = np.column_stack([np.ones(lit.sum()), x[lit], y[lit]])
    for _ in range(150):
        noise = random.standard_normal((128, 128)) + 1j * random.standard_normal((128, 128))
        path = np.fft.fft2(sizes * noise).real[:17, :17]
        tilt = np.linalg.lstsq(plane, path[lit])[0][1]
        steps.append((np.diff(path) - tilt)[lit[:, 1:] & lit[:, :-1]] / 2e-6)
    assert found.sizing.neighbour_um == pytest.approx(np.sqrt(np.mean(np.square(steps))), 0.03)


@pytest.mark.parametrize(("geometry", "density"), [("square", 1), ("hexagonal", 2 / 3**0.5)])
def test_counts_follow_the_pupils_area(geometry, density):
    sizing = result({"telescope.obscuration": 0.3, "dm.geometry": geometry}).sizing
    cells = math.pi / 4 * 40**2 * (1 - 0.3**2)
    assert (sizing.lenslets, sizing.actuators) == pytest.approx((cells, density * cells), 0.02)


def test_the_longest_spot_is_at_the_lenslet_farthest_from_the_launch():
    seen = {"wfs.nea_arcsec": "auto", "telescope.zenith_deg": 0, "guide_star.launch_offset_m": 5}
    long, plain = (with_lasers(seen, {"guide_star.thickness_m": each}) for each in (1e4, 0))
    stretch = 9 * 1e4 / long.design.guide_star.height_m**2 / ARCSEC
    assert long.sizing.longest_spot_arcsec == pytest.approx(
        math.hypot(plain.spot_fwhm_arcsec, stretch)
    )


def test_watts_are_another_way_to_give_the_return():
    assert lasers({"guide_star.power_w": 20}).guide_star.return_per_m2_s == 8.8e6
    other = lasers({"guide_star.power_w": 20, "guide_star.return_per_w": 1e5})
    assert (other.guide_star.return_per_m2_s, other.value("guide_star.power_w")) == (2e6, 20)
