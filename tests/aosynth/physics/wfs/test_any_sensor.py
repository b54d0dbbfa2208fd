"""The general formulas for a sensor, and the pyramid."""

import numpy as np
import pytest

import aosynth
from aosynth.numerics.quadrature import uniform_axis
from aosynth.physics.terms.spectra import spectra_on
from aosynth.physics.wfs.folding import folded_turbulence
from aosynth.physics.wfs.shack_hartmann import ShackHartmann
from aosynth.studies import find_limit
from support import PERFECT_LOOP, design, result, turbulence_spectrum, work

AXIS = uniform_axis(2.5, 6)
FX, FY = np.meshgrid(AXIS.both_signs, AXIS.nodes)
PYRAMID = {"wfs.kind": "pyramid", "wfs.nea_arcsec": "auto"}


@pytest.mark.parametrize(("m", "n"), [(1, 0), (0, -1), (2, -1), (-3, 4)])
def test_the_shack_hartmann_gives_equation_51(m, n):
    gx, gy = FX - m / 0.2, FY - n / 0.2
    summand = (FX * FY / (FX**2 + FY**2) * (FX / gy + FY / gx)) ** 2 * (gx**2 + gy**2 + 25**-2) ** (
        -11 / 6
    )
    found = folded_turbulence(
        ShackHartmann(0.2), 25, -np.array([[m, n]]) / 0.2, AXIS.both_signs, AXIS.nodes
    )
    np.testing.assert_allclose(found[0], summand, rtol=1e-10, atol=1e-20)


def test_the_shack_hartmann_gives_equation_58():
    found = result({"dm.influence": "ideal"})
    variance = work(found).loop.measurement.variance * found.noise_gain
    expected = (
        0.99**2
        * 0.04
        * variance
        / (4 * np.pi**2 * (FX**2 + FY**2) * (np.sinc(0.2 * FX) * np.sinc(0.2 * FY)) ** 2)
    )
    np.testing.assert_allclose(
        spectra_on(AXIS, work(found).point.sightline, work(found).sampling).noise,
        expected,
        rtol=1e-10,
    )


@pytest.mark.parametrize("modulation", [0, 3, 30])
def test_the_pyramid_by_a_plain_sum(modulation):
    found = result(
        PERFECT_LOOP,
        PYRAMID,
        {"wfs.modulation": modulation, "wfs.optical_gain": 0.6, "wfs.electrons_per_s": 5e7},
    )
    wavelength = work(found).loop.wavelength

    def transfer(fx, fy):
        slopes = [np.arcsin(np.clip(f * 8 / (modulation + 1e-12), -1, 1)) for f in (fx, fy)]
        return 4 / wavelength * 0.6 * np.array(slopes) * np.sinc(0.2 * fx) * np.sinc(0.2 * fy)

    fx, fy = np.meshgrid(*[(np.arange(160) - 79.5) / 32] * 2)
    from scipy.special import j1

    x = np.pi * 8 * np.hypot(fx, fy)
    weight, here = (1 - (2 * j1(x) / x) ** 2) / 32**2, transfer(fx, fy)
    power = (here**2).sum(axis=0)
    noise = 0.04 * (1 / 50 + 4 * 4 / 50**2) / power
    aliasing = sum(
        (here * transfer(fx + gx, fy + gy)).sum(axis=0) ** 2
        / power**2
        * turbulence_spectrum(np.hypot(fx + gx, fy + gy), found.r0_m, 25)
        for gx in 5 * np.arange(-4, 5)
        for gy in 5 * np.arange(-4, 5)
        if gx or gy
    )
    expected = [1e9 * np.sum(weight * spectrum) ** 0.5 for spectrum in (noise, aliasing)]
    assert [found.budget_nm.noise, found.budget_nm.aliasing] == pytest.approx(expected, rel=0.005)
    assert found.nea_arcsec is None


def test_the_pyramid_aliases_less_and_reaches_fainter_stars():
    assert result(PYRAMID).budget_nm.aliasing < 0.6 * result().budget_nm.aliasing
    shack, pyramid = (
        find_limit(design(kind), "guide_star.magnitude", 0.3).value for kind in ({}, PYRAMID)
    )
    assert pyramid > shack + 1
    best = aosynth.optimize(design(PYRAMID))
    assert aosynth.evaluate(best).strehl > result(PYRAMID).strehl
