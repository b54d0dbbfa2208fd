import numpy as np
import pytest
from scipy.special import erf

from support import ARCSEC, result

# Good seeing and a narrow band, so that the spot is the lenslet's diffraction pattern.
SPOT = {"atmosphere.seeing_arcsec": 0.1, "wfs.band_um": [0.599, 0.601], "loop.integration_ms": 1}
SIGMA = 0.886 * 0.6e-6 / 0.2 / 2.355


def simulated_slope_variance(centroid, pixels, pixel, electrons, read_noise, window):
    """Centroid noisy frames, and calibrate the estimator's gain on a small shift."""
    edges = (np.arange(pixels + 1) - pixels / 2) * pixel
    centres = (edges[1:] + edges[:-1]) / 2

    def frame(shift):
        x, y = (np.diff(erf((edges - at) / SIGMA / 2**0.5)) / 2 for at in (shift, 0))
        return electrons * np.outer(y, x)

    weighting = np.exp(-(centres**2 + centres[:, None] ** 2) / (2 * window**2))
    lever = {"cog": centres, "quad-cell": np.sign(centres), "weighted-cog": centres * weighting}[
        centroid
    ]
    random = np.random.default_rng(5)
    shape = (6000, pixels, pixels)
    frames = random.poisson(frame(0), shape) + random.normal(0, read_noise, shape)
    gain = (frame(1e-3 * SIGMA) * lever).sum() / (1e-3 * SIGMA)
    return np.var((frames * lever).sum(axis=(1, 2)) / gain)


@pytest.mark.parametrize("read_noise", [0, 4])
@pytest.mark.parametrize(
    ("centroid", "pixels", "pixel"),
    [("cog", 14, 0.6), ("quad-cell", 2, 10), ("weighted-cog", 20, 0.5)],
)
def test_slope_noise_of_simulated_spots(centroid, pixels, pixel, read_noise):
    """With fine pixels, since the formulas ignore their size."""
    detector = {
        "wfs.centroid": centroid,
        "wfs.pixels": pixels,
        "wfs.pixel_arcsec": pixel * SIGMA / ARCSEC,
        "wfs.window_pixels": 1.5 * 2.355 / pixel,
        "wfs.read_noise_e": read_noise,
        "wfs.electrons_per_s": 3e5,
    }
    expected = simulated_slope_variance(
        centroid, pixels, pixel * SIGMA, 300, read_noise, 1.5 * SIGMA
    )
    assert (result(SPOT, detector).nea_arcsec * ARCSEC) ** 2 == pytest.approx(expected, rel=0.07)


@pytest.mark.parametrize("temperature", [3000, 20000])
def test_a_narrow_band_holds_vegas_tabulated_flux(temperature):
    star = {
        "guide_star.magnitude": 5,
        "guide_star.temperature_k": temperature,
        "wfs.band_um": [0.544, 0.546],
    }
    per_cm2_s_angstrom = result(star).electrons / (0.31 * 400 * 2e-3 * 20)
    assert per_cm2_s_angstrom == pytest.approx(995.5 / 100, rel=1e-4)


def test_an_override_is_used_and_named():
    found = result({"wfs.nea_arcsec": 0.1})
    assert found.nea_arcsec == pytest.approx(0.1)
    assert found.electrons is None
    assert "overrides guide_star.magnitude" in found.warnings[0]
