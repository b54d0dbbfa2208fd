"""One mode of an adaptive optics loop, stepped through time with no transfer function.

Each frame is `TICKS` ticks long. The sensor averages the signal less the mirror over the frame, and
the control law turns the measurements so far into a command. The mirror takes that command one lag
after the exposure ends, and holds it for a frame. The lag may be any fraction of a frame: a tick in
which the mirror moves holds its mean position, so that the sensor's average stays exact.
"""

from dataclasses import dataclass, field

import numpy as np

TICKS = 50


@dataclass
class History:
    """What a control law may know, newest last. A law is any callable from this to a command."""

    residuals: list = field(default_factory=list)  # As measured, with noise.
    pseudo_open: list = field(default_factory=list)  # Those, plus the mirror's mean in the frame.
    commands: list = field(default_factory=lambda: [0.0])


@dataclass(frozen=True)
class Integrator:
    gain: float
    leak: float = 0.0

    def __call__(self, history):
        return (1 - self.leak) * history.commands[-1] + self.gain * history.residuals[-1]


@dataclass(frozen=True)
class Predictor:
    taps: tuple  # The newest frame's first.

    def __call__(self, history):
        recent = history.pseudo_open[: -len(self.taps) - 1 : -1]
        return np.dot(self.taps[: len(recent)], recent)


def _run(signal, law, lag_frames, noise):
    whole_ticks, part_tick = divmod(lag_frames * TICKS, 1)
    hold = np.r_[1 - part_tick, np.ones(TICKS - 1), part_tick]
    mirror = np.zeros(len(signal) + int(whole_ticks) + len(hold), complex)
    history = History()
    for frame in range(len(signal) // TICKS):
        exposure = slice(frame * TICKS, (frame + 1) * TICKS)
        measured = signal[exposure].mean() + (0 if noise is None else noise[frame])
        history.pseudo_open.append(measured)
        history.residuals.append(measured - mirror[exposure].mean())
        history.commands.append(law(history))
        start = exposure.stop + int(whole_ticks)
        mirror[start : start + len(hold)] += history.commands[-1] * hold
    return mirror[: len(signal)], np.array(history.commands[1:])


def simulate(signal, law, lag_frames, noise=None):
    """The mirror at each tick of `signal`. `noise` holds one error of measurement a frame."""
    return _run(signal, law, lag_frames, noise)[0]


def impulse_response(law, lag_frames, frames):
    """The command after each frame, when the first measurement alone is off by 1."""
    impulse = np.r_[1.0, np.zeros(frames - 1)]
    return _run(np.zeros(frames * TICKS), law, lag_frames, impulse)[1].real


def variance_left(law, lag_frames, cycles_per_frame, frames=400):
    """Of a unit wave, once the start has died away."""
    wave = np.exp(2j * np.pi * cycles_per_frame * np.arange(frames * TICKS) / TICKS)
    return np.mean(np.abs(wave - simulate(wave, law, lag_frames))[frames * 4 // 5 * TICKS :] ** 2)


def trained(cycles_per_frame, variances, noise, lag_frames, frames):
    """The predictor that fits a set of waves best, by least squares on their exposures."""
    ticks = (np.arange(TICKS) + 0.5) / TICKS
    rates, sizes = np.reshape(cycles_per_frame, (-1, 1)), np.sqrt(variances)[:, None]
    exposed = np.exp(2j * np.pi * rates * ticks).mean(axis=1, keepdims=True) * sizes
    seen = exposed * np.exp(-2j * np.pi * rates * np.arange(frames))
    wanted = exposed * np.exp(2j * np.pi * rates * (1 + lag_frames))
    equations = np.vstack([seen, np.sqrt(noise) * np.eye(frames)])
    return Predictor(tuple(np.linalg.lstsq(equations, np.r_[wanted[:, 0], [0] * frames])[0]))
