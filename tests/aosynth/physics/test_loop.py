"""The refined loop against one that is stepped through time."""

import numpy as np
import pytest

import aosynth
from aosynth.physics.layer_kernel import servo_sums
from aosynth.physics.loop import Loop, noise_filter
from aosynth.physics.stability import max_gain
from support import TICKS, design, simulate


@pytest.mark.parametrize(("gain", "lag"), [(0.5, 0.4), (0.7, 1.0), (0.3, 2.2), (1.2, 0.0)])
@pytest.mark.parametrize("cycles_per_frame", [0.02, 0.13, 0.71])
def test_residual_power(gain, lag, cycles_per_frame):
    signal = np.exp(2j * np.pi * cycles_per_frame * np.arange(300 * TICKS) / TICKS)
    simulated = np.mean(np.abs(signal - simulate(signal, gain, lag))[200 * TICKS :] ** 2)
    layer = np.ones(1), np.array([[1.0, 0.0]]), np.zeros((1, 1, 2))
    loop = (True, True, 1.0, lag, gain)
    residual, _ = servo_sums(
        np.array([cycles_per_frame + 0j]), np.array([1j]), np.ones((1, 2)), 1.0, loop, *layer
    )
    assert residual[0, 0] == pytest.approx(simulated, rel=1e-3)


@pytest.mark.parametrize(("gain", "lag"), [(0.5, 0.4), (0.95, 1.0), (0.02, 7.3)])
def test_noise_gain_is_the_energy_of_the_impulse_response(gain, lag):
    mirror = simulate(np.zeros(900 * TICKS), gain, lag, noise=np.eye(900)[0])
    expected = np.sum(np.abs(mirror) ** 2) / TICKS
    assert noise_filter(Loop(True, True, 1.0, lag, gain)).mean == pytest.approx(expected, rel=1e-4)


@pytest.mark.parametrize("lag", [0, 0.1, 0.4, 1, 2, 3.5])
def test_the_loop_diverges_just_past_its_limit(lag):
    def ringing(share):
        mirror = simulate(np.zeros(600 * TICKS), share * max_gain(lag, True), lag, np.eye(600)[0])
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
    (warning,) = aosynth.evaluate(design({"loop.lag_ms": 0, "loop.gain": 3})).warnings
    assert "unstable past a gain of 2" in warning
