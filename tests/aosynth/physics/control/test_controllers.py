"""A leak, modal gains and the predictors, each beside a loop that is stepped through time."""

import numpy as np
import pytest
from scipy.optimize import minimize_scalar

import aosynth
from aosynth import DesignError, studies
from support import (
    ARCSEC,
    LASER_INI,
    MMSE,
    lasers,
    one_layer,
    ring,
    turbulence_spectrum,
    with_lasers,
    work,
)
from validation.cases import SCAO_SYSTEM
from validation.referees.loop import Integrator, Predictor, impulse_response, trained, variance_left

SPEED, PERIOD, LAG, NEA = 30.0, 0.002, 0.6, 0.1
PLAIN = one_layer(speed=SPEED) | {
    "dm.influence": "ideal",
    "wfs.spatial_filter": True,
    "wfs.nea_arcsec": NEA,
    "loop.lag_ms": LAG * PERIOD * 1e3,
    "loop.gain": 0.7,
}
MODAL, PREDICTIVE = {"loop.controller": "modal"}, {"loop.controller": "predictive"}
EACH = [{"loop.leak": 0.02}, MODAL, PREDICTIVE]


def plain(*changes):
    return SCAO_SYSTEM.with_values({k: v for each in (PLAIN, *changes) for k, v in each.items()})


def at_node(changes, fx, fy):
    """The nearest node, the share of the turbulence left there, and the noise over turbulence."""
    on, off = work(plain(changes)), work(plain({"loop.mode": "off"}))
    nodes = on.sampling.axis.nodes
    column, row = (np.abs(nodes - each).argmin() for each in (fx, fy))
    at = complex(nodes[column], nodes[row])
    air = turbulence_spectrum(abs(at), off.loop.turbulence.r0, 25)
    return at, on._spectra.aniso_servo[row, column] / air, on._spectra.noise[row, column] / air


def open_noise(at):
    """Over the turbulence: Λ² σ² / |s|², with the edge factor that the integrator's noise has."""
    near, _, passed = at_node({}, at.real, at.imag)
    gain = np.sum(impulse_response(Integrator(0.7), LAG, 300) ** 2)
    return passed / gain * abs(near / at) ** (2 - 11 / 3)


@pytest.mark.parametrize(("leak", "lag"), [(0.02, 0.6), (0.3, 0), (0.1, 2.25)])
def test_a_leak(leak, lag):
    changes = {"loop.leak": leak, "loop.lag_ms": 2 * lag, "loop.gain": 0.4}
    found, law = aosynth.evaluate(plain(changes)), Integrator(0.4, leak)
    at, left, _ = at_node(changes, 0.4, 0.3)
    assert left == pytest.approx(variance_left(law, lag, at.real * SPEED * PERIOD), 5e-3)
    assert found.noise_gain == pytest.approx(np.sum(impulse_response(law, lag, 400) ** 2), 1e-3)
    assert variance_left(law, lag, found.bandwidth_hz * PERIOD) == pytest.approx(1, 5e-3)
    for share, grows in ((0.99, False), (1.01, True)):
        commands = np.abs(impulse_response(Integrator(share * found.max_gain, leak), lag, 900))
        assert (commands[-100:].max() > commands[100:200].max()) == grows


def test_a_modal_gain_is_the_best_for_its_ring_and_acts_as_that_integrator():
    at, left, passed = at_node(MODAL, 0.6, 0.4)
    gain = work(plain(MODAL)).loop.controller.at(at).gain
    directions = (np.arange(4) + 0.5) * np.pi / 8
    noise = np.mean([open_noise(abs(at) * np.exp(1j * angle)) for angle in directions])

    def noise_gain(gain):
        return np.sum(impulse_response(Integrator(gain), LAG, 150) ** 2)

    def error(gain):
        rates = abs(at) * np.cos(directions) * SPEED * PERIOD
        lag = np.mean([variance_left(Integrator(gain), LAG, rate, 100) for rate in rates])
        return lag + noise * noise_gain(gain)

    best = minimize_scalar(error, bounds=(0.05, 0.7), options={"xatol": 0.003}).x
    assert 0.1 < best < 0.65 and gain == pytest.approx(best, 0.03)
    stepped = variance_left(Integrator(gain), LAG, at.real * SPEED * PERIOD)
    assert (left, passed) == pytest.approx((stepped, open_noise(at) * noise_gain(gain)), 0.01)


@pytest.mark.parametrize(("fx", "fy", "spread"), [(0.6, 0.4, 0.2), (0.15, 0.8, 0.05), (0.9, 0, 1)])
def test_the_predictor_is_the_one_trained_on_winds_of_that_spread(fx, fy, spread):
    at, left, passed = at_node(PREDICTIVE | {"loop.wind_spread": spread}, fx, fy)
    errors, weights = np.polynomial.hermite_e.hermegauss(60)
    rates = (at.real + spread * abs(at) * errors) * SPEED * PERIOD
    law = trained(rates, weights / weights.sum(), open_noise(at), LAG, frames=8)
    assert left == pytest.approx(variance_left(law, LAG, at.real * SPEED * PERIOD, 40), 0.03)
    assert passed == pytest.approx(open_noise(at) * np.sum(np.abs(law.taps) ** 2), 0.03)


def test_a_predictor_has_no_gain_bandwidth_or_margin():
    low, high = (aosynth.evaluate(plain(PREDICTIVE, {"loop.gain": gain})) for gain in (0, 9))
    assert low.strehl == high.strehl
    assert (low.bandwidth_hz, low.phase_margin_deg, low.max_gain) == (None, None, None)


def test_the_tip_tilt_predictor_takes_out_a_line_that_the_integrator_amplifies():
    line = {"vibration.frequencies_hz": [47], "vibration.rms_mas": [15], "tip_tilt.noise_mas": 0.5}
    usual, found = (
        with_lasers(line, {"tip_tilt.controller": name}) for name in ("integrator", "predictive")
    )
    shaken, table = 15e6 * ARCSEC * found.design.telescope.diameter_m / 4, found.design.tip_tilt
    assert usual.budget_nm.vibration > shaken
    assert found.budget_nm.vibration < 0.3 * usual.budget_nm.vibration
    (taps,), frame = work(found).point.steering.controller.sets, table.integration_ms
    stepped = variance_left(Predictor(taps), table.lag_ms / frame, 47e-3 * frame)
    assert found.budget_nm.vibration == pytest.approx(shaken * stepped**0.5, 0.01)


def test_a_leak_in_the_tip_tilt_loop():
    line = {"vibration.frequencies_hz": [2], "vibration.rms_mas": [1], "tip_tilt.leak": 0.1}
    found = with_lasers(line)
    table = found.design.tip_tilt
    law, frame = Integrator(table.gain, 0.1), table.integration_ms
    stepped = variance_left(law, table.lag_ms / frame, 2e-3 * frame)
    assert found.budget_nm.vibration == pytest.approx(2e6 * ARCSEC * stepped**0.5, 0.005)


@pytest.mark.parametrize("changes", EACH)
def test_every_study_takes_each_controller(changes):
    design = aosynth.load("teaching-1.5m").with_values(changes)
    strehl = aosynth.evaluate(design).strehl
    assert aosynth.evaluate(aosynth.optimize(design)).strehl > strehl - 0.005
    here = design.guide_star.magnitude
    swept = aosynth.sweep(design, {"guide_star.magnitude": [here, 12]}, figures=["strehl"])
    assert swept["strehl"][0] == pytest.approx(strehl) and swept["strehl"][1] < strehl
    limit = studies.find_limit(design, "guide_star.magnitude", strehl=strehl / 2)
    there = design.with_values({"guide_star.magnitude": limit.value})
    assert aosynth.evaluate(there).strehl == pytest.approx(strehl / 2, 0.02)


@pytest.mark.parametrize("changes", EACH)
def test_an_import_and_its_coverage_take_each_controller(changes, tmp_path):
    (tmp_path / "laser.ini").write_text(LASER_INI)
    usual = aosynth.load(tmp_path / "laser.ini")
    design = usual.with_values(changes | {"tip_tilt.controller": "predictive"})
    assert aosynth.evaluate(design).strehl > 0.95 * aosynth.evaluate(usual).strehl
    star = aosynth.load("teaching-1.5m")
    both = star, star.with_values(changes)
    plain, other = (studies.sky_coverage(each, [0.3], optimize=False) for each in both)
    assert 0.7 < other[0] / plain[0] < 5


@pytest.mark.parametrize("changes", EACH)
def test_the_papers_model_has_one_integrator(changes):
    with pytest.raises(DesignError, match=f"{next(iter(changes))}.*refined"):
        plain(changes, {"model.fidelity": "paper"})


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        (PREDICTIVE | ring(4, 10), "predictive.*4 guide stars"),
        (PREDICTIVE | MMSE, "predictive.*mmse"),
        ({"model.scintillation": True}, "scintillation.*laser"),
        ({"model.refraction": True}, "refraction.*laser"),
    ],
)
def test_what_has_no_model_is_refused_by_name(changes, words):
    with pytest.raises(DesignError, match=words):
        lasers(changes)
