"""A controller's law inside kernels: what the loop does to one wave of one layer (Eq. 24–26).

A is the share of the wave that the mirror copies, and P is the mirror's power. Here they are
without the factor νΓ. P is more than |A|² if the mirror is held for a frame: the steps of the hold
put power at other temporal frequencies.
"""

import math
from typing import NamedTuple

import numpy as np

from aosynth.numerics.complex_rows import POWER, abs_squared, dot, put, scaled, value_at
from aosynth.numerics.phasors import Phasors
from aosynth.numerics.turns import turn
from aosynth.physics.control.law import Law, Node, Ratio
from aosynth.runtime.jit import inlined, kernel, method_of_tuple
from aosynth.units import Array, ComplexArray

_filter_of = method_of_tuple("filter")
# It keeps 0/0 away where Γ and the frequency are both 0.
_TINY = 1e-300
# Of the outer nodes of the three-point Gauss rule, from the middle of a unit step.
_GAUSS_OFFSET = math.sqrt(0.15)


class Phases(NamedTuple):
    """Of a wave that moves by x cycles in a frame."""

    angle: float
    """π x"""
    half_frame: complex
    """exp(πi x)"""
    delayed: complex
    """exp(2πi x) to the power of the law's `feedback_frames`."""


@inlined
def phases_at(law: Law, x: float) -> Phases:
    return Phases(math.pi * x, turn(x / 2), turn(x * law.timing.feedback_frames))


@inlined
def summed(first: Phases, second: Phases) -> Phases:
    """Those of the sum of two frequencies."""
    half_frame, delayed = first.half_frame * second.half_frame, first.delayed * second.delayed
    return Phases(first.angle + second.angle, half_frame, delayed)


@inlined
def _filter_at(law: Law, phases: Phases, gamma: float, node: Node) -> Ratio:
    ratio: Ratio = _filter_of(law, phases.angle, phases.half_frame, phases.delayed, gamma, node)
    return ratio


@inlined
def response(law: Law, phases: Phases, gamma: float, node: Node) -> tuple[complex, float]:
    """A without its latency, and the power P − |A|² of the hold's steps."""
    numerator, denominator = _filter_at(law, phases, gamma, node)
    sinc = phases.half_frame.imag / phases.angle if abs(phases.angle) > 1e-6 else 1.0
    command = numerator * (sinc if law.timing.exposes else 1.0)
    hold = sinc if law.timing.sampled else 1.0
    inverse = command / (abs_squared(denominator) + _TINY)
    return scaled(hold * inverse, denominator.conjugate()), command * inverse * (1 - hold * hold)


@inlined
def mirror_power(law: Law, phases: Phases, gamma: float, node: Node) -> float:
    """P alone, for which one division is enough."""
    numerator, denominator = _filter_at(law, phases, gamma, node)
    sine = phases.half_frame.imag if law.timing.exposes else phases.angle
    above, below = sine * sine + 1e-14, phases.angle * phases.angle + 1e-14
    return float(numerator * numerator * above / (below * abs_squared(denominator) + _TINY))


@kernel
def loop_responses(
    start: int,
    stop: int,
    across: ComplexArray,
    up: ComplexArray,
    law: Law,
    steps: ComplexArray,
    phasors: Phasors,
) -> Array:
    """A and P in some rows, for a law that does not depend on Γ: a stack of [(row, layer)].

    `steps` is how far each layer moves in a frame, and `phasors[(layer, k)]` are those of half a
    frame, of the feedback's delay and of the latency.
    """
    count, layers, columns, rows = len(across), len(steps), phasors.columns, phasors.rows
    found, angles = np.empty(((stop - start) * layers, 3, 2 * count)), np.empty(2 * count)
    for layer, step in enumerate(steps):
        for index in range(count):
            angle = math.pi * dot(across[index], step)
            angles[index], angles[count + index] = angle, -angle
        half, delay, latency = 3 * layer, 3 * layer + 1, 3 * layer + 2
        for row in range(start, stop):
            at, row_late = (row - start) * layers + layer, rows[latency, row]
            of_row = Phases(math.pi * dot(up[row], step), rows[half, row], rows[delay, row])
            for column in range(2 * count):
                of_column = Phases(
                    angles[column],
                    value_at(columns, half, column),
                    value_at(columns, delay, column),
                )
                copied, stepped = response(law, summed(of_row, of_column), 1.0, (row, column))
                put(found, at, column, copied * row_late * value_at(columns, latency, column))
                found[at, POWER, column] = abs_squared(copied) + stepped
    return found


@kernel
def survey_noise(law: Law, gain: float, lag: float, reach: float) -> tuple[float, float, float]:
    """A `NoiseFilter`. It integrates |H|² from 0 to ½, in steps that shrink near a pole."""
    steepest = 2 * math.pi * (1 + gain * (2 + lag))
    total = peak = sharpest = x = previous_x = 0.0
    previous = _filter_at(law, phases_at(law, 1e-30), 1.0, (0, 0))[1]
    while x < 0.5:
        step = min(0.4 * abs(previous) / steepest, max(0.1 / (1 + lag), x / 50))
        step = min(max(step, 1e-15), 0.5 - x)
        for node in range(-1, 2):
            at = x + step * (0.5 + node * _GAUSS_OFFSET)
            numerator, value = _filter_at(law, phases_at(law, at), 1.0, (0, 0))
            power = (numerator / abs(value)) ** 2
            total += step * (8 - 3 * abs(node)) / 18 * power
            if x <= reach and at > previous_x:
                peak = max(peak, power)
                # The logarithmic derivative is 1 over the distance to the nearest pole.
                sharpest = max(sharpest, abs(value - previous) / (at - previous_x) / abs(value))
            previous, previous_x = value, at
        x += step
    return 2 * total, peak, sharpest / (2 * math.pi)


@kernel
def mean_rejections(law: Law, count: int, frequencies: Array, weights: Array) -> Array:
    """[row, column] → Σ weight (1 + P − 2 Re A) over the x of a row, for the law at (0, column)."""
    sums = np.zeros((len(frequencies), count))
    for row in range(len(frequencies)):
        for sample, weight in enumerate(weights):
            x = frequencies[row, sample]
            phases, late = phases_at(law, x), turn(x * law.timing.latency_frames)
            for column in range(count):
                copied, stepped = response(law, phases, 1.0, (0, column))
                sums[row, column] += weight * (abs_squared(1 - copied * late) + stepped)
    return sums
