"""The sums over layers, which are the model's inner loop (Eq. 30, 31, 42 and 50).

Every phase is linear in f, so on a product grid a phasor is a row factor times a column factor,
and the inner loops need no trigonometry. Arrays cover the half-plane: rows are fy > 0, columns
are `Axis.both_signs`. Phasors are stored as [real, imaginary] rows so that the loops vectorise.
"""

import math

import numpy as np

from aosynth.jit import inlined, kernel
from aosynth.units import Array

# A loop is (closed, sampled, period, lag in frames, gain), as `physics.loop.Loop`.
LoopTuple = tuple[bool, bool, float, float, float]

_TINY = 1e-300


@inlined
def _power(value: complex) -> float:
    return value.real * value.real + value.imag * value.imag


@inlined
def _turn(cycles: float) -> complex:
    return complex(math.cos(2 * math.pi * cycles), math.sin(2 * math.pi * cycles))


@inlined
def _at(phasors: Array, index: int) -> complex:
    return complex(phasors[0, index], phasors[1, index])


@inlined
def _sinc(angle: float, sine: float) -> float:
    return sine / angle if abs(angle) > 1e-6 else 1.0


@kernel
def _fill_phasors(table: Array, frequencies: Array, shift_x: float, shift_y: float) -> None:
    """exp(2πi f·shift): the columns' factors, then the rows'."""
    count = len(frequencies)
    for index in range(count):
        column, row = _turn(frequencies[index] * shift_x), _turn(frequencies[index] * shift_y)
        table[0, index], table[1, index] = column.real, column.imag
        table[0, count + index], table[1, count + index] = column.real, -column.imag
        table[0, 2 * count + index], table[1, 2 * count + index] = row.real, row.imag


@inlined
def _delay_frames(loop: LoopTuple) -> float:
    """The delay in the loop's feedback: k frames if sampled, else the lag."""
    _, sampled, _, lag, _ = loop
    return 1 + lag - lag % 1.0 if sampled else lag


@inlined
def _sampled_denominator(loop: LoopTuple, half_frame: complex, delay: complex) -> complex:
    """1 − z + g B, or 1 in open loop."""
    closed, _, _, lag, gain = loop
    z = half_frame * half_frame
    fraction = lag - math.floor(lag)
    blend = complex(gain * (1 - fraction + fraction * z.real), gain * fraction * z.imag)
    return 1 + delay * blend - z if closed else 1 + 0j


@inlined
def _continuous_denominator(gain: float, angle: float, delay: complex) -> complex:
    """Eq. 26's 1 − z + g Γ K, without the factor sinc(x) exp(πi x) that its numerator shares."""
    return complex(gain * delay.real, gain * delay.imag - 2 * angle)


@inlined
def _scaled(factor: float, value: complex) -> complex:
    return complex(factor * value.real, factor * value.imag)


@inlined
def _mean_of_stars(mean: Array, tables: Array, row_index: int, constants: Array) -> None:
    """One row of the mean over stars of their phasors, each times its own constant."""
    mean[:] = 0
    for star in range(len(tables)):
        table = tables[star]
        row = _scaled(1 / len(tables), _at(table, row_index) * _at(constants, star))
        for column in range(mean.shape[1]):
            phasor = row * _at(table, column)
            mean[0, column] += phasor.real
            mean[1, column] += phasor.imag


@kernel
def servo_sums(
    frequencies: Array,
    gamma: Array,
    dispersion: float,
    loop: LoopTuple,
    weights: Array,
    winds: Array,
    parallax: Array,
) -> tuple[Array, Array]:
    """Σ p (1 + P − 2 Re A), the aniso-servo filter, and Σ p P.

    `parallax[layer, star]` is h (θ_star − θ_target).
    """
    closed, sampled, period, lag, gain = loop
    count, stars = len(frequencies), parallax.shape[1]
    residual, power = np.zeros(gamma.shape), np.zeros(gamma.shape)
    half_frames, delays = np.empty((2, 3 * count)), np.empty((2, 3 * count))
    star_tables, seen = np.empty((stars, 2, 3 * count)), np.empty((2, 2 * count))
    angles, ones = np.empty(2 * count), np.zeros((2, stars))
    ones[0] = 1
    # The pure delay in A is one more shift of the layer, so it joins the stars' phasors.
    latency = lag + (1.0 if sampled else 0.0 if closed else 0.5)
    for layer in range(len(weights)):
        step_x, step_y = winds[layer, 0] * period, winds[layer, 1] * period
        _fill_phasors(half_frames, frequencies, step_x / 2, step_y / 2)
        frames = _delay_frames(loop)
        _fill_phasors(delays, frequencies, step_x * frames, step_y * frames)
        for star in range(stars):
            shift_x = parallax[layer, star, 0] + latency * step_x
            shift_y = parallax[layer, star, 1] + latency * step_y
            _fill_phasors(star_tables[star], frequencies, shift_x, shift_y)
        for column in range(count):
            angles[column] = math.pi * step_x * frequencies[column]
            angles[count + column] = -angles[column]
        weight = weights[layer]
        for row in range(count):
            _mean_of_stars(seen, star_tables, 2 * count + row, ones)
            row_angle = math.pi * step_y * frequencies[row]
            row_half, row_delay = _at(half_frames, 2 * count + row), _at(delays, 2 * count + row)
            mirror, residual_row, power_row = gamma[row], residual[row], power[row]
            for column in range(2 * count):
                angle = row_angle + angles[column]
                half_frame = row_half * _at(half_frames, column)
                delay = row_delay * _at(delays, column)
                sinc = _sinc(angle, half_frame.imag)
                # A = amplitude · seen / denominator. Holding the mirror for a frame leaves a
                # share `spilt` of its power at other temporal frequencies.
                if sampled:
                    denominator = _sampled_denominator(loop, half_frame, delay)
                    amplitude, spilt = gain * sinc * sinc, (gain * sinc) ** 2 * (1 - sinc * sinc)
                elif closed:
                    amplitude, spilt = gain * mirror[column], 0.0
                    denominator = _continuous_denominator(amplitude, angle, delay)
                else:
                    amplitude, spilt, denominator = sinc, 0.0, 1 + 0j
                strength, mean = dispersion * mirror[column], _at(seen, column)
                inverse = 1 / (_power(denominator) + _TINY)
                follows = _scaled(strength * amplitude * inverse, mean * denominator.conjugate())
                spilt *= strength * strength * _power(mean) * inverse
                # As a sum of squares, which does not cancel near f = 0 where W is huge.
                residual_row[column] += weight * (_power(1 - follows) + spilt)
                power_row[column] += weight * (_power(follows) + spilt)
    return residual, power


@kernel
def alias_sum(
    frequencies: Array,
    gamma: Array,
    loop: LoopTuple,
    weights: Array,
    winds: Array,
    parallax: Array,
    replicas: Array,
    folded: Array,
) -> Array:
    """Σ_G Σ p P T_G / (νΓ)², where `folded[k]` is T_G for G = `replicas[k]`.

    The stars' average acts at f+G. So does a sampled loop's filter; the paper's acts at f.
    """
    closed, sampled, period, _, gain = loop
    count, stars = len(frequencies), parallax.shape[1]
    total = np.zeros((count, 2 * count))
    half_frames, delays = np.empty((2, 3 * count)), np.empty((2, 3 * count))
    star_tables, seen = np.empty((stars, 2, 3 * count)), np.zeros((2, 2 * count))
    angles, constants = np.empty(2 * count), np.empty((2, stars))
    seen[0] = 1  # One star's phasor has modulus 1, and only the modulus counts.
    for layer in range(len(weights)):
        step_x, step_y = winds[layer, 0] * period, winds[layer, 1] * period
        _fill_phasors(half_frames, frequencies, step_x / 2, step_y / 2)
        frames = _delay_frames(loop)
        _fill_phasors(delays, frequencies, step_x * frames, step_y * frames)
        shifts = parallax[layer]
        for star in range(stars if stars > 1 else 0):
            _fill_phasors(star_tables[star], frequencies, shifts[star, 0], shifts[star, 1])
        for column in range(count):
            angles[column] = math.pi * step_x * frequencies[column]
            angles[count + column] = -angles[column]
        weight = weights[layer]
        for replica in range(len(replicas)):
            gx, gy = replicas[replica, 0], replicas[replica, 1]
            offset = gx * step_x + gy * step_y if sampled else 0.0
            offset_half, offset_delay = _turn(offset / 2), _turn(offset * frames)
            for star in range(stars if stars > 1 else 0):
                constant = _turn(gx * shifts[star, 0] + gy * shifts[star, 1])
                constants[0, star], constants[1, star] = constant.real, constant.imag
            for row in range(count):
                if stars > 1:
                    _mean_of_stars(seen, star_tables, 2 * count + row, constants)
                row_angle = math.pi * (step_y * frequencies[row] + offset)
                row_half = offset_half * _at(half_frames, 2 * count + row)
                row_delay = offset_delay * _at(delays, 2 * count + row)
                mirror, source, total_row = gamma[row], folded[replica, row], total[row]
                for column in range(2 * count):
                    angle = row_angle + angles[column]
                    half_frame = row_half * _at(half_frames, column)
                    delay = row_delay * _at(delays, column)
                    if closed and not sampled:
                        top = (gain * mirror[column]) ** 2
                        bottom = _power(
                            _continuous_denominator(gain * mirror[column], angle, delay)
                        )
                    else:  # sinc² shares the one division.
                        top = gain * gain * (half_frame.imag**2 + 1e-14)
                        bottom = _power(_sampled_denominator(loop, half_frame, delay))
                        bottom *= angle * angle + 1e-14
                    passed = _power(_at(seen, column)) * top / (bottom + _TINY)
                    total_row[column] += weight * passed * source[column]
    return total
