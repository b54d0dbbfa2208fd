"""Scintillation and differential refraction, against closed forms."""

import math

import numpy as np
import pytest

from support import ARCSEC, PERFECT_LOOP, one_layer, result, turbulence_spectrum, work

STILL = PERFECT_LOOP | {"model.fidelity": "refined", "wfs.band_um": [0.59, 0.61]}
STILL |= {"science.wavelength_um": 1.65, "telescope.zenith_deg": 0}


def test_the_index_is_rytovs():
    kolmogorov = {"atmosphere.outer_scale_m": math.inf, "model.scintillation": True}
    found = result(STILL, one_layer(9000), kolmogorov)
    cn2_dh = found.r0_m ** (-5 / 3) / (0.423 * (2 * math.pi / 500e-9) ** 2)
    rytov = 2.25 * (2 * math.pi / 1.65e-6) ** (7 / 6) * cn2_dh * 9000 ** (5 / 6)
    assert found.scintillation_index == pytest.approx(rytov, 0.005)
    assert result(STILL).scintillation_index is None


def test_a_perfect_mirror_leaves_the_amplitude_and_the_difference_of_the_phases():
    found = work(result(STILL, one_layer(12000), {"model.scintillation": True}))
    nodes = found.sampling.axis.nodes
    radii = np.hypot(nodes[-3], nodes[-9:])
    sensed, seen = (math.pi * at * 12000 * radii**2 for at in (found.loop.wavelength, 1.65e-6))
    left = np.sin(seen) ** 2 + (np.cos(seen) - np.cos(sensed)) ** 2
    expected = left * turbulence_spectrum(radii, found.loop.turbulence.r0, 25)
    assert found._spectra.aniso_servo[-9:, len(nodes) - 3] == pytest.approx(expected, 0.01)


def test_for_one_layer_refraction_is_a_target_off_axis():
    height, zenith, altitude = 8000, math.radians(50), 2600
    slant = STILL | one_layer(height) | {"telescope.zenith_deg": 50}

    def ciddor(micrometres):
        return 1e-8 * (5792105 / (238.0185 - micrometres**-2) + 167917 / (57.362 - micrometres**-2))

    apart = (ciddor(0.6) - ciddor(1.65)) * math.exp(-altitude / 8e3) * 8e3
    apart *= (1 - math.exp(-height / 8e3)) * math.sin(zenith) / math.cos(zenith) ** 2
    offset = apart / (height / math.cos(zenith)) / ARCSEC
    refracted = result(slant, {"model.refraction": True})
    aside = result(slant, {"science.offset_arcsec": offset, "science.direction_deg": 90})
    assert refracted.budget_nm.aniso_servo == pytest.approx(aside.budget_nm.aniso_servo, 0.01)
    assert refracted.psf == pytest.approx(aside.psf, abs=1e-4 * aside.psf.max())
    parts = refracted.aniso_servo_parts_nm
    assert parts["chromatic"] == pytest.approx(refracted.budget_nm.aniso_servo, 0.01)
    assert aside.aniso_servo_parts_nm["chromatic"] == 0
