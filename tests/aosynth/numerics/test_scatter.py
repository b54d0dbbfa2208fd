"""Fringes that are averaged over cells give what resolving them gives."""

import math

import numpy as np
import pytest

from aosynth.numerics.quadrature import graded_axis
from aosynth.numerics.scatter import projected, scattered
from aosynth.physics.terms import aliasing, sampling
from support import design, one_layer, work

SMALL = {"telescope.diameter_m": 1, "wfs.pitch_m": 0.1, "dm.pitch_m": 0.1, "wfs.nea_arcsec": 0}
RING = {"guide_star.ring_count": 4, "guide_star.ring_radius_arcsec": 100}
# Along an axis, a plain grid that is too coarse does worst.
SLOW = one_layer(8000, 20, 0) | {"loop.integration_ms": 40, "loop.lag_ms": 40, "loop.gain": 0.7}


@pytest.mark.parametrize("shift", [0.3, 7.25, 96, 192, 96j, 96 + 96j, 1000.25 + 0.1j])
def test_the_samples_integrate_a_wave_that_would_fool_a_plain_grid(shift):
    across, up = scattered(1.0, 96)
    points = up[:, None] + np.concatenate([across, -across])
    cells = np.cos(2 * np.pi * (points * np.conj(shift)).real)
    axis = graded_axis(1.0, 0.01, 10)
    found = axis.weights @ projected(cells, 1.0, axis) @ np.tile(axis.weights, 2) / 2
    assert found == pytest.approx(np.sinc(2 * shift.real) * np.sinc(2 * shift.imag), abs=0.003)


@pytest.mark.parametrize("fidelity", ["paper", "refined"])
@pytest.mark.parametrize("case", [RING, SLOW, SLOW | RING], ids=["ring", "slow", "both"])
def test_averaging_agrees_with_resolving(monkeypatch, fidelity, case):
    found = {}
    for affordable in (0, math.inf):
        for module in (aliasing, sampling):
            monkeypatch.setattr(module, "AFFORDABLE_NANOSECONDS", affordable)
        monkeypatch.setattr(sampling, "_DENSE_CYCLES", 30)
        each = work(design(SMALL, case, {"model.fidelity": fidelity, "science.wavelength_um": 4}))
        assert (each.sampling.axis.resolved_to < math.inf) == (affordable == 0)
        found[affordable] = vars(each.budget_nm) | {"strehl": each.strehl}
    assert found[0] == pytest.approx(found[math.inf], rel=0.005, abs=1e-3)
