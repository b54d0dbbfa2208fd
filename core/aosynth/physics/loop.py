"""The loop in time. Frequencies x are in cycles per frame, and z = exp(2πi x)."""

import cmath
import functools
import math
from typing import NamedTuple

import numpy as np

from aosynth.design.design import Design
from aosynth.design.loop import LoopTable
from aosynth.runtime.jit import inlined, kernel
from aosynth.units import MILLISECOND, Array, ComplexArray

_GAUSS_OFFSET = math.sqrt(0.15)


class Loop(NamedTuple):
    closed: bool
    sampled: bool
    period: float
    lag_frames: float
    gain: float


class NoiseFilter(NamedTuple):
    """|H|² = g² / |denominator|², the power that the loop passes from sensor to mirror."""

    mean: float
    """The noise gain."""
    peak: float
    memory: float
    """In frames: how long the slowest or most resonant response lasts."""


def loop_from(table: LoopTable, sampled: bool) -> Loop | None:
    """None if nothing is corrected."""
    closed = table.mode == "closed"
    if not table.corrects:
        return None
    return Loop(
        closed=closed,
        sampled=sampled,
        period=table.integration_ms * MILLISECOND,
        lag_frames=table.lag_ms / table.integration_ms,
        gain=table.gain if closed else 1.0,
    )


def loop_of(design: Design) -> Loop | None:
    return loop_from(design.loop, design.model.fidelity == "refined")


@inlined
def _denominator(x: float, gain: float, lag: float, sampled: bool) -> complex:
    phase = 2 * math.pi * x
    if sampled:
        z = cmath.rect(1.0, phase)
        fraction = lag % 1.0
        blend = 1 - fraction + fraction * z
        return 1 - z + gain * blend * cmath.rect(1.0, phase * (1 + lag - fraction))
    hold = math.sin(phase / 2) / (phase / 2)
    return cmath.rect(gain * hold, phase * (lag + 0.5)) - 1j * phase  # Eq. 59


@kernel
def _survey(gain: float, lag: float, sampled: bool, reach: float) -> tuple[float, float, float]:
    """Integrate |H|² from 0 to ½ in steps that shrink near a pole; note the worst below `reach`."""
    steepest = 2 * math.pi * (1 + gain * (2 + lag))
    total = peak = sharpest = x = previous_x = 0.0
    previous = complex(gain, 0.0)
    while x < 0.5:
        step = min(0.4 * abs(previous) / steepest, max(0.1 / (1 + lag), x / 50))
        step = min(max(step, 1e-15), 0.5 - x)
        for node in range(-1, 2):  # Three-point Gauss
            at = x + step * (0.5 + node * _GAUSS_OFFSET)
            value = _denominator(at, gain, lag, sampled)
            power = (gain / abs(value)) ** 2
            total += step * (8 - 3 * abs(node)) / 18 * power
            if x <= reach and at > previous_x:
                peak = max(peak, power)
                # The logarithmic derivative is 1 over the distance to the nearest pole.
                sharpest = max(sharpest, abs(value - previous) / (at - previous_x) / abs(value))
            previous, previous_x = value, at
        x += step
    return 2 * total, peak, sharpest / (2 * math.pi)


@functools.lru_cache(maxsize=256)
def noise_filter(loop: Loop, reach: float = 0.5) -> NoiseFilter:
    """The peak and the memory count only frequencies up to `reach`."""
    if not loop.closed:
        return NoiseFilter(1.0, 1.0, 0.0)
    # A gain this small corrects nothing, and its square would underflow.
    return NoiseFilter(*_survey(max(loop.gain, 1e-12), loop.lag_frames, loop.sampled, reach))


def noise_transfer(loop: Loop, x: Array) -> Array:
    """|H|² at each x."""
    if not loop.closed:
        return np.ones_like(x)
    plain = _denominator.py_func  # type: ignore[attr-defined]
    return np.array(
        [abs(loop.gain / plain(at, loop.gain, loop.lag_frames, loop.sampled)) ** 2 for at in x]
    )


def rejection(loop: Loop | None, hertz: Array) -> Array:
    """1 + P − 2 Re A for a perfect mirror: the share of the variance that is left."""
    if loop is None:
        return np.ones_like(hertz)
    x, (closed, sampled, _, lag, gain) = hertz * loop.period, loop

    def turn(frames: float) -> ComplexArray:
        return np.exp(2j * math.pi * frames * x)

    if closed and not sampled:
        return np.asarray(np.abs(2 * math.pi * x / (gain * turn(lag) - 2j * math.pi * x)) ** 2)
    command = np.sinc(x) * turn(0.5 + lag)
    if closed:
        whole, part = divmod(1 + lag, 1)
        command *= gain / (1 - turn(1) + gain * turn(whole) * (1 - part + part * turn(1)))
    hold = np.sinc(x) * turn(0.5) if sampled else 1
    return np.asarray(
        np.abs(1 - command * hold) ** 2 + np.abs(command) ** 2 * (1 - np.abs(hold) ** 2)
    )
