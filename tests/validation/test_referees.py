"""The referees themselves, against closed forms and against each other."""

import ast
import math
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from scipy.special import sici

from validation.cases import ONE_STAR, SCAO_SYSTEM
from validation.referees import finite_pupil, spots
from validation.referees.frozen_flow import ARCSEC, Atmosphere, SampledLoop
from validation.referees.loop import TICKS, Integrator, impulse_response, simulate
from validation.referees.optics import AXIS, Pupil

REFEREES = sorted(Path(spots.__file__).parent.glob("[a-z]*.py"))
R0 = 0.98 * 5e-7 / (SCAO_SYSTEM.atmosphere.seeing_arcsec * ARCSEC)
CALM_SPOT = spots.Sensor(
    pitch_m=0.2, wavelength_um=0.6, seeing_arcsec=1e-3, electrons=500, pixels=2, pixel_arcsec=3
)


@pytest.mark.parametrize("path", REFEREES, ids=lambda path: path.name)
def test_no_referee_imports_the_product(path):
    nodes = list(ast.walk(ast.parse(path.read_text("utf-8"))))
    names = [alias.name for node in nodes if isinstance(node, ast.Import) for alias in node.names]
    names += [node.module for node in nodes if isinstance(node, ast.ImportFrom) and not node.level]
    packages = {name.partition(".")[0] for name in names}
    assert packages and not packages & {"aosynth", "aogui", "support", "validation"}


@pytest.mark.parametrize("gain", [0.2, 0.6])
def test_an_integrators_noise_gain(gain):
    found = [np.sum(impulse_response(Integrator(gain), lag, 400) ** 2) for lag in (0, 1)]
    one_frame_late = gain * (1 + gain) / ((1 - gain) * (2 + gain))
    assert found == pytest.approx([gain / (2 - gain), one_frame_late])


@pytest.mark.parametrize("lag", [0, 0.373, 1.5])
def test_a_law_on_pseudo_open_measurements_lags_a_ramp_by_its_whole_delay(lag):
    ramp = np.arange(20 * TICKS) / TICKS
    mirror = simulate(ramp, lambda history: history.pseudo_open[-1], lag)
    assert (ramp - mirror)[10 * TICKS :].mean() == pytest.approx(1 + lag)


def test_a_leak_leaves_part_of_a_step():
    def leaky(history):
        return 0.9 * history.commands[-1] + 0.4 * history.residuals[-1]

    assert simulate(np.ones(200 * TICKS), leaky, 0.7)[-1] == pytest.approx(0.4 / (0.4 + 0.1))


@pytest.mark.parametrize("hertz", [-30, 110, 730])
def test_the_solvers_loop_is_the_stepped_one(hertz):
    law = Integrator(0.5)
    signal = np.exp(-2j * np.pi * hertz / 1000 * np.arange(300 * TICKS) / TICKS)
    mirror, loop = simulate(signal, law, 0.8), SampledLoop(law, 1e-3, 0.8e-3)
    settled = slice(200 * TICKS, None)
    assert loop.response(hertz) == pytest.approx(np.mean((mirror / signal)[settled]), rel=2e-3)
    assert loop.power(hertz) == pytest.approx(np.mean(np.abs(mirror[settled]) ** 2), rel=2e-3)


def test_the_integrated_covariance_is_von_karmans():
    atmosphere, pupil = Atmosphere(SCAO_SYSTEM), Pupil(SCAO_SYSTEM.telescope, 8)
    wavefront = [pupil.wavefront(AXIS)]
    expected = atmosphere.path_covariance(
        np.hypot(pupil.x - pupil.x[:, None], pupil.y - pupil.y[:, None])
    )
    found = atmosphere.covariance(wavefront, wavefront, highest_frequency=30)
    np.testing.assert_allclose(found, expected, atol=1e-4 * expected.max())


def test_the_tilt_is_nolls():
    """Noll 1976 gives 0.449 (D/r0)^(5/3) rad² for each axis."""
    atmosphere = Atmosphere(SCAO_SYSTEM.with_values({"atmosphere.outer_scale_m": 1e11}))
    tilts = Pupil(SCAO_SYSTEM.telescope, 128).tilt_signals([AXIS], loop=None)
    diameter = SCAO_SYSTEM.telescope.diameter_m
    expected = 0.449 * (diameter / R0) ** (5 / 3) * (5e-7 / 2 / math.pi * 4 / diameter) ** 2
    found = atmosphere.covariance(tilts, tilts, highest_frequency=2)
    np.testing.assert_allclose(found / expected, np.eye(2), atol=0.005)


@pytest.mark.parametrize("name", ["edge: half obscured", "finite-aperture: 8 across 8 m, number 6"])
def test_the_solver_has_converged(name, monkeypatch):
    usual = finite_pupil.solve(ONE_STAR[name].design)
    monkeypatch.setattr(finite_pupil, "HIGHEST_CYCLES", 6)
    finer = finite_pupil.solve(ONE_STAR[name].design, points_across=96)
    assert finer.strehl == pytest.approx(usual.strehl, abs=0.003)


def test_the_solver_refuses_what_it_does_not_model():
    with pytest.raises(ValueError, match=r"dm\.influence"):
        finite_pupil.solve(SCAO_SYSTEM.with_values({"dm.influence": "ideal"}))


@pytest.mark.parametrize(("excess", "read_noise"), [(1, 0), (2, 0), (1, 15)])
def test_a_quad_cell_on_a_calm_spot(excess, read_noise):
    """A square lenslet's image is sinc² along each axis."""
    sensor = replace(CALM_SPOT, excess_noise=excess, read_noise_e=read_noise)
    edge = math.pi * sensor.pixel_arcsec / sensor.diffraction_arcsec
    held = 2 / math.pi * (sici(2 * edge)[0] - math.sin(edge) ** 2 / edge)
    gain = 2 * sensor.electrons * held * (1 - np.sinc(edge / math.pi) ** 2)
    scatter = math.sqrt(excess * sensor.electrons * held**2 + 4 * read_noise**2)
    expected = scatter / gain * sensor.diffraction_arcsec
    assert spots.slope_noise_arcsec(sensor) == pytest.approx(expected, rel=0.015)
