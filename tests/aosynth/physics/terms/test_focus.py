"""The sodium layer's drift in focus."""

import math

import numpy as np
import pytest
from scipy.signal import fftconvolve

from aosynth.numerics.quadrature import uniform_axis
from aosynth.physics.terms.focus import FocusLaw
from support import lasers, with_lasers, work

SLOW = {"guide_star.focus_period_s": 20}


def test_against_a_drift_stepped_through_time():
    """Each frame's mean height moves the focus by half of its error, at the frame's end."""
    steps, frames, period = 16, 2**14, 20
    hertz = np.fft.rfftfreq(steps * frames, period / steps)[1:]
    phases = np.exp(2j * np.pi * np.random.default_rng(1).random(len(hertz)))
    waves = np.append(0, np.sqrt(31 * hertz**-1.95 * hertz[0] / 2) * phases)
    heights = (np.fft.irfft(waves) * steps * frames).reshape(frames, steps)
    held, left = heights[0, 0], []
    for frame in heights:
        left.append(frame - held)
        held += left[-1].mean() / 2
    expected = np.std(left) * 8**2 * math.cos(math.radians(40)) / (16 * math.sqrt(3) * 9e4**2)
    found = with_lasers(SLOW, {"telescope.zenith_deg": 40}).budget_nm.focus
    assert found == pytest.approx(1e9 * expected, rel=0.01)


def test_its_structure_function_is_that_of_zernikes_focus():
    x = (np.arange(400) - 199.5) / 200
    squared = x**2 + x[:, None] ** 2
    mode = (2 * squared - 1) * (squared < 1)
    correlation = fftconvolve(mode, mode)[399, 399:]
    axis = uniform_axis(8, 200)
    found = FocusLaw(8.0).structure(axis)[0]
    assert found / found[-1] == pytest.approx(1 - correlation[1::2] / correlation[0], abs=0.02)


def test_it_costs_the_image_what_the_budget_says():
    calm = {"atmosphere.seeing_arcsec": 0.001, "wfs.nea_arcsec": 0, "tip_tilt.noise_mas": 0}
    found = with_lasers(SLOW, calm)
    assert -math.log(found.strehl) == pytest.approx(-math.log(found.marechal_strehl), rel=0.01)
    screens = work(lasers(SLOW, calm)).screens(64).independent(seed=1)
    variances = [np.var(each[each != 0]) for each, _ in zip(screens, range(400), strict=False)]
    assert 1e9 * math.sqrt(np.mean(variances)) == pytest.approx(found.budget_nm.focus, rel=0.1)


@pytest.mark.parametrize(
    "values", [{"guide_star.height_m": 20000}, {"guide_star.kind": "natural"}, {"loop.gain": 0}]
)
def test_only_a_sodium_laser_in_use_has_it(values):
    assert with_lasers(SLOW, values).budget_nm.focus == 0
