"""Four faces, and the optical gain."""

import json

import numpy as np
import pytest

from aosynth.physics.wfs.tip_image import perfect_image
from aosynth.runtime import cache
from support import DATA, result

CASES = json.loads((DATA / "pyramid.json").read_text())
AUTO = {"model.fidelity": "refined", "wfs.kind": "pyramid", "wfs.optical_gain": "auto"}


@pytest.mark.parametrize("row", CASES, ids=lambda row: row["name"])
def test_against_a_separate_implementation(row, monkeypatch):
    """That one is linear."""
    monkeypatch.setattr("aosynth.operating_point.optical_gain._NON_LINEARITY", 0)
    monkeypatch.setattr(cache, "store", type(cache.store)())
    found, expected = result(row["set"]), row["expect"]
    assert found.strehl == pytest.approx(expected["strehl"], abs=0.002)
    for term, value in expected["budget_nm"].items():
        assert getattr(found.budget_nm, term) == pytest.approx(value, rel=0.01)


def diffracted_power(cycles, size=256, across=32, modulation=3):
    """|R|² of a wave, from the four pupil images of a modulated mask of four quadrants."""
    y, x = np.indices((size, size)) - size / 2 + 0.5
    pupil, wave = np.hypot(x, y) < across / 2, 2 * np.pi * (cycles[0] * x + cycles[1] * y) / across
    right = np.fft.fftfreq(size) >= 0
    signal = np.zeros((2, size, size))
    for angle in 2 * np.pi * (np.arange(32) + 0.5) / 32:
        # The half pixel puts the tip between the samples.
        tilt = modulation * (np.cos(angle) * x + np.sin(angle) * y) / across - (x + y) / size / 2
        for sign in (1, -1):
            focus = np.fft.fft2(pupil * np.exp(2j * np.pi * tilt + sign * 0.01j * np.sin(wave)))
            for in_x, in_y in np.ndindex(2, 2):
                face = np.abs(np.fft.ifft2(focus * np.outer(right == in_y, right == in_x))) ** 2
                signal += sign * face * np.array([2 * in_x - 1, 2 * in_y - 1])[:, None, None]
    signal /= 32 * 2 * 0.01
    return (signal[:, pupil] ** 2).sum() / (np.cos(wave[pupil]) ** 2).sum()


@pytest.mark.parametrize("cycles", [(2, 2), (6, 0), (5, 2), (6, 6)])
def test_the_response_against_diffraction(cycles):
    fx, fy = (np.array([count / 8]) for count in cycles)
    response = perfect_image(8, 0, 3, 2.5, 0).response(fx, fy, np.zeros((1, 2)))
    assert np.sum(np.square(response)) == pytest.approx(diffracted_power(cycles), rel=0.17)


def test_a_wide_source_acts_as_a_gaussian_on_the_tip():
    from scipy.special import erf

    f = np.array([0.5, 2.0])
    in_x, _ = perfect_image(40, 0, 0, 2.5, 1.5).response(f, f, np.zeros((1, 2)))
    share = erf(f / 1.5 / 2**0.5)
    np.testing.assert_allclose(in_x[0], share * (1 - share[:, None] / 2), rtol=0.02)
    assert result(AUTO, {"wfs.spot_arcsec": 1}).budget_nm.noise > result(AUTO).budget_nm.noise
