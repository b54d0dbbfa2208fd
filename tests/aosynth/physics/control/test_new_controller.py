"""The example of docs/architecture.md: a controller that the rest of the model has never met."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pytest

import aosynth
from aosynth.physics.control import choice
from aosynth.physics.control.controller import Controller
from aosynth.physics.control.law import Timing
from support import PERFECT_LOOP, design
from validation.referees.loop import TICKS, impulse_response, simulate


class ProportionalLaw(NamedTuple):
    timing: Timing
    gain: float

    def filter(self, angle, half_frame, delayed, gamma, node):
        return self.gain, 1 + self.gain * delayed


@dataclass(frozen=True)
class Proportional(Controller):
    """For a lag of whole frames."""

    @property
    def law(self):
        frames = 1 + self.lag_frames
        return ProportionalLaw(Timing(self.period, frames, frames, True, True), self.gain)


def proportional(history):
    return 0.6 * history.residuals[-1]


def test_it_reaches_the_budget_as_a_loop_in_time_has_it(monkeypatch):
    monkeypatch.setitem(choice.CONTROLLERS, "integrator", Proportional)
    loop = {"loop.mode": "closed", "loop.integration_ms": 1, "loop.lag_ms": 1, "loop.gain": 0.6}
    shaken = {"vibration.frequencies_hz": [130], "vibration.rms_mas": [10]}
    still = {
        "model.fidelity": "refined",
        "atmosphere.wind_scale": 0,
        "model.terms": ["aniso_servo"],
    }
    closed, off = (
        aosynth.evaluate(design(PERFECT_LOOP, still, shaken, loop, {"loop.mode": mode}))
        for mode in ("closed", "off")
    )

    def left(cycles_per_frame):
        tone = np.exp(2j * np.pi * cycles_per_frame * np.arange(300 * TICKS) / TICKS)
        return np.mean(np.abs(tone - simulate(tone, proportional, 1))[200 * TICKS :] ** 2) ** 0.5

    assert closed.budget_nm.aniso_servo == pytest.approx(left(0) * off.budget_nm.aniso_servo, 1e-3)
    assert closed.budget_nm.vibration == pytest.approx(left(0.13) * off.budget_nm.vibration, 1e-3)
    noise_gain = np.sum(impulse_response(proportional, 1, 200) ** 2)
    assert closed.noise_gain == pytest.approx(noise_gain, 1e-4)
