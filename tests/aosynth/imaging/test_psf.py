import math

import numpy as np
import pytest
from scipy import optimize, special

from aosynth.numerics.quadrature import Axis
from support import ARCSEC, PERFECT_LOOP, one_layer, result, work

NO_ERROR = {"model.terms": []}
LAMBDA_OVER_D = 1.25e-6 / 8 / ARCSEC * 1000


def airy(radius, obscuration=0.0):
    """Per (λ/D)², for a radius in λ/D."""
    x = np.pi * np.maximum(radius, 1e-9)
    field = 2 * (special.j1(x) - obscuration * special.j1(obscuration * x)) / x
    return np.pi / 4 * field**2 / (1 - obscuration**2)


def integrated_airy(pixel, size, obscuration):
    nodes, weights = np.polynomial.legendre.leggauss(6 + int(3 * pixel))
    fine = ((np.arange(size) - size // 2)[:, None] + nodes / 2).ravel() * pixel
    image = airy(np.hypot(fine, fine[:, None]), obscuration).reshape(size, len(nodes), size, -1)
    return np.einsum("aibj,i,j", image, weights, weights) * pixel**2 / 4


@pytest.mark.parametrize("obscuration", [0, 0.3])
@pytest.mark.parametrize(("pixel", "size"), [(0.5, 64), (0.13, 33), (3.3, 40), (20, 15)])
def test_airy_pattern_integrated_over_pixels(pixel, size, obscuration):
    grid = {"science.pixel_mas": pixel * LAMBDA_OVER_D, "science.pixels": size}
    found = result(NO_ERROR, grid, {"telescope.obscuration": obscuration})
    expected = integrated_airy(pixel, size, obscuration)
    for image in (found.psf, found.diffraction_psf):
        np.testing.assert_allclose(image, expected, rtol=2e-3, atol=1e-6 * expected.max())


def test_metrics_of_the_airy_pattern():
    found = result(NO_ERROR)

    def encircled(diameter):
        return 1 - special.j0(np.pi * diameter / 2) ** 2 - special.j1(np.pi * diameter / 2) ** 2

    assert found.strehl == 1
    widths = (found.fwhm_mas, found.fwhm_major_mas, found.fwhm_minor_mas)
    assert widths == pytest.approx([1.029 * LAMBDA_OVER_D] * 3, rel=2e-3)
    half = optimize.brentq(lambda diameter: encircled(diameter) - 0.5, 0.5, 2)
    assert found.ee50_diameter_mas == pytest.approx(half * LAMBDA_OVER_D, rel=1e-3)
    for diameter in (0.7, 2.44, 30, 150, 310, 590, 620, 3000, 30000):
        assert found.encircled_energy(diameter * LAMBDA_OVER_D) == pytest.approx(
            encircled(diameter), abs=2e-4
        )
    box = integrated_airy(2.5, 1, 0).sum()
    assert found.ensquared_energy(2.5 * LAMBDA_OVER_D) == pytest.approx(box, abs=2e-4)
    # The line-spread function of a disc is (4/π) H1(2πx) / (2π x²).
    x = (np.arange(2000) + 0.5) / 2000
    slit = 2 * np.mean(special.struve(1, 2 * np.pi * x) / (np.pi * x) ** 2)
    assert found.slit_energy(2 * LAMBDA_OVER_D) == pytest.approx(slit, abs=2e-4)


@pytest.mark.parametrize("outer_scale", [2, 25, 1e4, math.inf])
def test_von_karman_structure_function(outer_scale):
    found = result({"loop.mode": "off", "atmosphere.outer_scale_m": outer_scale})
    separations = np.array([0, 0.003, 0.1, 0.37, 2, 5.6])
    structure = work(found).exposure.colours[0][0].structure
    even, odd = structure.halved(Axis(separations, separations))
    rho = np.hypot(separations, separations[:, None]).ravel()[1:]
    if outer_scale == math.inf:
        expected = 6.884 * (rho / found.r0_m) ** (5 / 3)
    else:
        x = 2 * np.pi * rho / outer_scale
        shape = 1 - 2 ** (1 / 6) / special.gamma(5 / 6) * x ** (5 / 6) * special.kv(5 / 6, x)
        expected = 0.17263 * (outer_scale / found.r0_m) ** (5 / 3) * shape
    phase = 2 * (even + odd).ravel()[1:] * (1.25 / 0.5) ** 2
    np.testing.assert_allclose(phase, expected, rtol=1e-3)


def test_seeing_limited_width():
    wide = {"telescope.diameter_m": 60, "science.wavelength_um": 0.5}
    found = result(wide, {"loop.mode": "off", "atmosphere.outer_scale_m": "inf"})
    assert found.fwhm_mas == pytest.approx(650 * 0.976 / 0.98, rel=4e-3)
    assert found.strehl == pytest.approx((found.r0_m / 60) ** 2, rel=0.01)


@pytest.mark.parametrize("fidelity", ["paper", "refined"])
def test_weak_turbulence_loses_its_variance(fidelity):
    found = result({"science.wavelength_um": 40, "model.fidelity": fidelity})
    variance = (2 * np.pi * found.budget_nm.total / 40_000) ** 2
    assert 1 - found.strehl == pytest.approx(variance, rel=2e-3)


def test_the_halo_is_the_spectrum():
    """Far from the core, in weak turbulence, the PSF is W(α/λ) on top of the Airy wings."""
    found = result(PERFECT_LOOP, {"wfs.spatial_filter": True, "science.wavelength_um": 2.2})
    frequency = 70 / 16
    phase = 0.0229 * found.r0_m ** (-5 / 3) * (0.5 / 2.2) ** 2 * frequency ** (-11 / 3)
    halo = found.psf[128, 128 + 70] - found.strehl * found.diffraction_psf[128, 128 + 70]
    assert halo == pytest.approx(phase * found.strehl / 16**2, rel=0.02)


def test_wind_stretches_the_image_along_itself():
    slow = {"loop.gain": 0.1, "guide_star.magnitude": 5, "science.offset_arcsec": 0}
    found = result(slow, one_layer(0, 20, 30))
    middle = len(found.psf) // 2
    assert found.psf[middle + 4, middle + 7] > 1.5 * found.psf[middle + 7, middle - 4]
    assert found.psf[middle + 4, middle + 7] > 1.5 * found.psf[middle - 4, middle + 7]
    assert found.fwhm_major_mas > 1.02 * found.fwhm_minor_mas


@pytest.mark.parametrize("pixel", [3, 50, 900])
def test_pixels_add_up_to_the_ensquared_energy(pixel):
    found = result({"science.pixel_mas": pixel, "science.pixels": 129, "model.fidelity": "refined"})
    assert found.psf.sum() == pytest.approx(found.ensquared_energy(129 * pixel), abs=5e-4)
    assert found.psf[63:66, 63:66].sum() == pytest.approx(
        found.ensquared_energy(3 * pixel), abs=5e-4
    )
