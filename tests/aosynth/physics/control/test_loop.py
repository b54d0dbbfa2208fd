"""The refined loop against one that is stepped through time."""

import numpy as np
import pytest
from scipy.optimize import brentq

import aosynth
from aosynth.physics.terms.aniso_servo_kernel import servo_sums
from support import controller, design
from validation.referees.loop import TICKS, Integrator, simulate


def max_gain(lag, sampled):
    return controller(True, sampled, 1.0, lag, 1.0).max_gain


@pytest.mark.parametrize(("gain", "lag"), [(0.5, 0.4), (0.7, 1.0), (0.3, 2.2), (1.2, 0.0)])
@pytest.mark.parametrize("cycles_per_frame", [0.02, 0.13, 0.71])
def test_residual_power(gain, lag, cycles_per_frame):
    signal = np.exp(2j * np.pi * cycles_per_frame * np.arange(300 * TICKS) / TICKS)
    mirror = simulate(signal, Integrator(gain), lag)
    simulated = np.mean(np.abs(signal - mirror)[200 * TICKS :] ** 2)
    layer = np.ones(1), np.array([[1.0, 0.0]]), np.zeros((1, 1, 2))
    loop = controller(True, True, 1.0, lag, gain).law
    residual, _ = servo_sums(
        np.array([cycles_per_frame + 0j]), np.array([1j]), np.ones((1, 2)), 1.0, loop, *layer
    )
    assert residual[0, 0] == pytest.approx(simulated, rel=1e-3)


@pytest.mark.parametrize(("gain", "lag"), [(0.5, 0.4), (0.95, 1.0), (0.02, 7.3)])
def test_noise_gain_is_the_energy_of_the_impulse_response(gain, lag):
    mirror = simulate(np.zeros(900 * TICKS), Integrator(gain), lag, noise=np.eye(900)[0])
    expected = np.sum(np.abs(mirror) ** 2) / TICKS
    found = controller(True, True, 1.0, lag, gain).noise_filter()
    assert found.mean == pytest.approx(expected, rel=1e-4)


@pytest.mark.parametrize("lag", [0, 0.1, 0.4, 1, 2, 3.5])
def test_the_loop_diverges_just_past_its_limit(lag):
    def ringing(share):
        law = Integrator(share * max_gain(lag, True))
        mirror = simulate(np.zeros(600 * TICKS), law, lag, np.eye(600)[0])
        return np.abs(mirror[-20 * TICKS :]).max() / np.abs(mirror[: 20 * TICKS]).max()

    assert ringing(0.98) < 0.5 and ringing(1.02) > 2


def test_the_papers_limits():
    found = [max_gain(lag, False) for lag in (0, 0.4, 1, 2)]
    assert found == pytest.approx([4.935, 1.988, 1.097, 0.639], abs=6e-4)


def test_an_unstable_design_is_valid_but_is_not_evaluated():
    unstable = design({"model.fidelity": "refined", "loop.gain": 2.5})
    with pytest.raises(aosynth.DesignError, match=r"largest stable gain is just under 2\.5"):
        aosynth.evaluate(unstable)
    assert aosynth.evaluate(unstable.with_values({"loop.mode": "open"})).noise_gain == 1


def test_the_papers_model_warns_of_gains_that_no_real_loop_survives():
    warning = aosynth.evaluate(design({"loop.lag_ms": 0, "loop.gain": 3})).warnings[-1]
    assert "unstable past a gain of 2" in warning


def margins(gain, lag, fidelity="refined"):
    """At 1 kHz."""
    loop = {"loop.gain": gain, "loop.lag_ms": lag, "loop.integration_ms": 1}
    return aosynth.evaluate(design(loop, {"model.fidelity": fidelity}))


def tone(hertz):
    return np.exp(2j * np.pi * hertz / 1000 * np.arange(400 * TICKS) / TICKS)


LOOPS = [(0.5, 0.4), (0.7, 1.0), (0.3, 2.2), (1.2, 0.0), (3.5, 0.24), (0.05, 6.5)]


@pytest.mark.parametrize(("gain", "lag"), LOOPS)
def test_the_bandwidth_is_where_a_loop_in_time_stops_helping(gain, lag):
    def left(hertz):
        mirror = simulate(tone(hertz), Integrator(gain), lag)
        return np.mean(np.abs(tone(hertz) - mirror)[300 * TICKS :] ** 2)

    bandwidth = margins(gain, lag).bandwidth_hz
    assert left(bandwidth) == pytest.approx(1, abs=5e-3)
    assert all(left(share * bandwidth) < 1 for share in (0.2, 0.5, 0.8, 0.98))


@pytest.mark.parametrize(("gain", "lag"), LOOPS)
def test_the_phase_margin_is_that_of_a_loop_in_time(gain, lag):
    """Put a tone into the sensor, and compare the signal on either side of where it enters."""

    def open_loop(hertz):
        probe = tone(hertz)[::TICKS]
        mirror = simulate(np.zeros(400 * TICKS), Integrator(gain), lag, probe)
        seen = mirror.reshape(-1, TICKS).mean(axis=1)
        return seen[-1] / (probe[-1] - seen[-1])

    crossover = brentq(lambda hertz: abs(open_loop(hertz)) - 1, 1, 499.9, xtol=1e-3)
    expected = 180 - abs(np.degrees(np.angle(open_loop(crossover))))
    assert margins(gain, lag).phase_margin_deg == pytest.approx(expected, abs=0.1)


@pytest.mark.parametrize("lag", [0.4, 1, 3])
def test_the_papers_margins(lag):
    assert margins(0.9999 * max_gain(lag, False), lag, "paper").phase_margin_deg < 0.02
    bandwidth = margins(0.3, lag, "paper").bandwidth_hz
    loop = controller(True, False, 1e-3, lag, 0.3)
    assert loop.rejection(np.array([bandwidth])) == pytest.approx(1)


def test_no_margins_unless_the_loop_is_closed():
    for values in ({"loop.mode": "open"}, {"loop.mode": "off"}, {"loop.gain": 0}):
        summary = aosynth.evaluate(design(values)).summary()
        assert summary["bandwidth_hz"] is summary["phase_margin_deg"] is None
    assert margins(0.5, 0, "paper").bandwidth_hz is None
    assert margins(1e-9, 1).phase_margin_deg == pytest.approx(90)
