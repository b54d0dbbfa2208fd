"""The product's loop beside one that is stepped through time."""

import numpy as np
import pytest

import aosynth
from validation.cases import SCAO_SYSTEM
from validation.referees.frozen_flow import ARCSEC
from validation.referees.loop import TICKS, Integrator, impulse_response, simulate
from validation.tables import print_table

PROMISED = 0.003
# Gains, and lags in frames. A frame is 1 ms.
LOOPS = [(0.5, 0.0), (0.5, 0.373), (0.7, 1.0), (0.4, 1.618), (0.3, 2.2), (0.05, 6.5)]
LINES_HZ = (5, 48, 110, 730)


def evaluate(gain, lag, changes=()):
    loop = {"loop.gain": gain, "loop.lag_ms": lag, "loop.integration_ms": 1}
    return aosynth.evaluate(SCAO_SYSTEM.with_values(loop | dict(changes)))


def stepped_rejection(gain, lag, hertz):
    """The rms that is left of a unit sinusoid, once the start has died away."""
    signal = np.exp(2j * np.pi * hertz / 1000 * np.arange(1000 * TICKS) / TICKS)
    left = (signal - simulate(signal, Integrator(gain), lag))[800 * TICKS :]
    return np.sqrt(np.mean(np.abs(left) ** 2))


def our_rejection(gain, lag, hertz):
    line = {"vibration.frequencies_hz": [hertz], "vibration.rms_mas": [1]}
    nm_per_mas = SCAO_SYSTEM.telescope.diameter_m / 4 * ARCSEC * 1e6
    return evaluate(gain, lag, line).budget_nm.vibration / nm_per_mas


def test_rejection_noise_gain_and_bandwidth():
    errors = {"Rms left of a line": [], "Noise gain": [], "Rms left at the bandwidth": []}
    lines, noise_gains, bandwidths = errors.values()
    for gain, lag in LOOPS:
        found = evaluate(gain, lag)
        lines += [our_rejection(gain, lag, f) / stepped_rejection(gain, lag, f) for f in LINES_HZ]
        commands = impulse_response(Integrator(gain), lag, frames=1000)
        noise_gains.append(found.noise_gain / np.sum(commands**2))
        bandwidths.append(1 / stepped_rejection(gain, lag, found.bandwidth_hz))
    worst = {name: np.abs(np.array(ratios) - 1).max() for name, ratios in errors.items()}
    print_table(
        "The loop",
        ["Figure", "Cases", "Largest difference"],
        [[name, len(errors[name]), f"{100 * error:.2f} %"] for name, error in worst.items()],
    )
    assert max(worst.values()) < PROMISED


@pytest.mark.parametrize("lag", [lag for _, lag in LOOPS])
def test_the_largest_stable_gain(lag):
    def growth(gain):
        commands = np.abs(impulse_response(Integrator(gain), lag, frames=2000))
        return commands[-200:].max() / commands[200:400].max()

    limit = evaluate(0.01, lag).max_gain
    assert growth((1 - PROMISED) * limit) < 1 < growth((1 + PROMISED) * limit)
