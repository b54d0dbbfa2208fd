"""The sums over layers, which are the model's inner loop (Eq. 30, 31, 42 and 50).

Every phase is linear in f, so on a product grid a phasor is a row factor times a column factor,
and the inner loops need no trigonometry. Arrays cover the half-plane: rows are fy > 0, columns
are `Axis.both_signs`. `across` and `up` are those of `scatter.Points`.

A layer's phasors share one table, [which, real or imaginary, columns then rows]. The loops index
it directly: a view of an array costs atomic operations, which would outweigh a short row.
"""

import math

import numpy as np

from aosynth.runtime.jit import inlined, kernel
from aosynth.units import Array, ComplexArray

# (closed, sampled, period, lag in frames, gain), as in `physics.loop.Loop`.
LoopTuple = tuple[bool, bool, float, float, float]

# The table holds exp(πi x), the feedback's delay, the mean over the stars of one row, the angle
# π x itself, and then each star's phasor.
_HALF_FRAME, _DELAY, _SEEN, _ANGLE, _STARS = range(5)
_TINY = 1e-300


def nanoseconds_each(stars: int) -> float:
    """Roughly, for one layer at one frequency."""
    return 3 + stars / 2


@inlined
def _dot(frequency: complex, shift: complex) -> float:
    return frequency.real * shift.real + frequency.imag * shift.imag


@inlined
def _power(value: complex) -> float:
    return value.real * value.real + value.imag * value.imag


@inlined
def _scaled(factor: float, value: complex) -> complex:
    return complex(factor * value.real, factor * value.imag)


@inlined
def _turn(cycles: float) -> complex:
    return complex(math.cos(2 * math.pi * cycles), math.sin(2 * math.pi * cycles))


@inlined
def _at(table: Array, which: int, index: int) -> complex:
    return complex(table[which, 0, index], table[which, 1, index])


@kernel
def _fill(table: Array, which: int, across: ComplexArray, up: ComplexArray, shift: complex) -> None:
    """exp(2πi f·shift), for a shift given as x + iy."""
    count = len(up)
    for index in range(count):
        column, row = _turn(_dot(across[index], shift)), _turn(_dot(up[index], shift))
        table[which, 0, index], table[which, 1, index] = column.real, column.imag
        table[which, 0, count + index], table[which, 1, count + index] = column.real, -column.imag
        table[which, 0, 2 * count + index], table[which, 1, 2 * count + index] = row.real, row.imag


@inlined
def _fill_loop(
    table: Array, across: ComplexArray, up: ComplexArray, step: complex, loop: LoopTuple
) -> float:
    """For a layer that moves by `step` in a frame. Returns the feedback's delay, in frames."""
    _, sampled, _, lag, _ = loop
    frames = 1.0 + math.floor(lag) if sampled else lag
    for which in range(_DELAY + 1):  # As a variable, or numba compiles `_fill` for each constant.
        _fill(table, which, across, up, (frames if which == _DELAY else 0.5) * step)
    for index in range(len(up)):
        angle = math.pi * _dot(across[index], step)
        table[_ANGLE, 0, index], table[_ANGLE, 0, len(up) + index] = angle, -angle
    return frames


@inlined
def _add_star(table: Array, star: int, factor: complex, columns: int) -> None:
    """Add a star's phasors, times its row's factor, to `_SEEN`. The first star starts afresh."""
    kept = 1.0 if star else 0.0
    for column in range(columns):
        phasor = factor * _at(table, _STARS + star, column)
        table[_SEEN, 0, column] = kept * table[_SEEN, 0, column] + phasor.real
        table[_SEEN, 1, column] = kept * table[_SEEN, 1, column] + phasor.imag


@inlined
def _add_weighted_star(table: Array, star: int, factor: complex, weights: Array, row: int) -> None:
    """Likewise, times the star's own weight at each frequency: [row, star, part, column]."""
    kept = 1.0 if star else 0.0
    for column in range(weights.shape[3]):
        weight = complex(weights[row, star, 0, column], weights[row, star, 1, column])
        phasor = factor * weight * _at(table, _STARS + star, column)
        table[_SEEN, 0, column] = kept * table[_SEEN, 0, column] + phasor.real
        table[_SEEN, 1, column] = kept * table[_SEEN, 1, column] + phasor.imag


@inlined
def _sampled_denominator(loop: LoopTuple, half_frame: complex, delay: complex) -> complex:
    """1 − z + g B, or 1 in open loop. A factor does the work of a branch, which is dearer."""
    closed, _, _, lag, gain = loop
    z = half_frame * half_frame
    fraction = lag - math.floor(lag)
    blend = complex(gain * (1 - fraction) + gain * fraction * z.real, gain * fraction * z.imag)
    return 1 + _scaled(1.0 if closed else 0.0, delay * blend - z)


@inlined
def _continuous_denominator(gain: float, angle: float, delay: complex) -> complex:
    """Eq. 26's 1 − z + g Γ K, without the factor sinc(x) exp(πi x) that its numerator shares."""
    return complex(gain * delay.real, gain * delay.imag - 2 * angle)


@inlined
def _errors(
    amplitude: float, spilt: float, seen: complex, denominator: complex
) -> tuple[float, float]:
    """1 + P − 2 Re A and P, for A = amplitude · seen / denominator.

    `spilt` is the power that holding the mirror for a frame puts at other temporal frequencies.
    The first is a sum of squares, so that it does not cancel near f = 0 where W is huge.
    """
    inverse = 1 / (_power(denominator) + _TINY)
    follows = _scaled(amplitude * inverse, seen * denominator.conjugate())
    spilt *= _power(seen) * inverse
    return _power(1 - follows) + spilt, _power(follows) + spilt


@kernel
def servo_sums(
    across: ComplexArray,
    up: ComplexArray,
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
    columns, stars = 2 * len(up), parallax.shape[1]
    residual, power = np.zeros((len(up), columns)), np.zeros((len(up), columns))
    table = np.zeros((_STARS + stars, 2, 3 * len(up)))
    # The pure delay in A is one more shift of the layer, so it joins the stars' phasors.
    latency = lag + (1.0 if sampled else 0.0 if closed else 0.5)
    for layer in range(len(weights)):
        weight, step = weights[layer], period * complex(winds[layer, 0], winds[layer, 1])
        _fill_loop(table, across, up, step, loop)
        for star in range(stars):
            shift = complex(parallax[layer, star, 0], parallax[layer, star, 1])
            _fill(table, _STARS + star, across, up, shift + latency * step)
        for row in range(len(up)):
            for star in range(stars):
                _add_star(
                    table,
                    star,
                    _scaled(1 / stars, _at(table, _STARS + star, columns + row)),
                    columns,
                )
            row_angle = math.pi * _dot(up[row], step)
            row_half, row_delay = (
                _at(table, _HALF_FRAME, columns + row),
                _at(table, _DELAY, columns + row),
            )
            if closed and not sampled:
                for column in range(columns):
                    loop_gain, angle = (
                        gain * gamma[row, column],
                        row_angle + table[_ANGLE, 0, column],
                    )
                    denominator = _continuous_denominator(
                        loop_gain, angle, row_delay * _at(table, _DELAY, column)
                    )
                    amplitude = dispersion * gamma[row, column] * loop_gain
                    left, passed = _errors(amplitude, 0.0, _at(table, _SEEN, column), denominator)
                    residual[row, column] += weight * left
                    power[row, column] += weight * passed
            else:
                for column in range(columns):
                    angle = row_angle + table[_ANGLE, 0, column]
                    half_frame = row_half * _at(table, _HALF_FRAME, column)
                    denominator = _sampled_denominator(
                        loop, half_frame, row_delay * _at(table, _DELAY, column)
                    )
                    sinc = half_frame.imag / angle if abs(angle) > 1e-6 else 1.0
                    command, hold = (
                        dispersion * gain * gamma[row, column] * sinc,
                        sinc if sampled else 1.0,
                    )
                    spilt = command * command * (1 - hold * hold)
                    left, passed = _errors(
                        command * hold, spilt, _at(table, _SEEN, column), denominator
                    )
                    residual[row, column] += weight * left
                    power[row, column] += weight * passed
    return residual, power


@kernel
def loop_responses(
    start: int,
    stop: int,
    across: ComplexArray,
    up: ComplexArray,
    loop: LoopTuple,
    steps: ComplexArray,
    columns: Array,
    rows: ComplexArray,
) -> Array:
    """A sampled loop's A and P without Γ or ν, indexed [(row, layer), Re A, Im A or P, column].

    `columns` and `rows` hold each layer's phasors for half a frame, the feedback's whole frames,
    and the latency.
    """
    count, layers, gain = len(across), len(steps), loop[4]
    found, angles = np.empty(((stop - start) * layers, 3, 2 * count)), np.empty(2 * count)
    for layer, step in enumerate(steps):
        for index in range(count):
            angle = math.pi * _dot(across[index], step)
            angles[index], angles[count + index] = angle, -angle
        half, delay, latency = 3 * layer, 3 * layer + 1, 3 * layer + 2
        for row in range(start, stop):
            at, row_angle = (row - start) * layers + layer, math.pi * _dot(up[row], step)
            row_half, row_delay, row_late = rows[half, row], rows[delay, row], rows[latency, row]
            for column in range(2 * count):
                angle, half_frame = (
                    row_angle + angles[column],
                    row_half * _at(columns, half, column),
                )
                denominator = _sampled_denominator(
                    loop, half_frame, row_delay * _at(columns, delay, column)
                )
                sinc = half_frame.imag / angle if abs(angle) > 1e-6 else 1.0
                scale = gain * sinc * sinc / (_power(denominator) + _TINY)
                late = row_late * _at(columns, latency, column)
                follows = _scaled(scale, late * denominator.conjugate())
                found[at, 0, column], found[at, 1, column] = follows.real, follows.imag
                found[at, 2, column] = gain * scale
    return found


@kernel
def alias_sum(
    across: ComplexArray,
    up: ComplexArray,
    gamma: Array,
    loop: LoopTuple,
    weights: Array,
    winds: Array,
    parallax: Array,
    replicas: Array,
    folded: Array,
    star_weights: Array,
) -> Array:
    """Σ_G Σ p P T_G / (νΓ)², where `folded[k]` is T_G for G = `replicas[k]`.

    The stars' average acts at f+G. So does a sampled loop's filter; the paper's acts at f.
    `star_weights`, unless it is empty, takes the place of that average.
    """
    closed, sampled, period, _, gain = loop
    columns = 2 * len(up)
    # Only the modulus of the stars' mean counts, and for one star that is 1.
    stars = parallax.shape[1] if parallax.shape[1] > 1 or len(star_weights) else 0
    total = np.zeros((len(up), columns))
    table = np.zeros((_STARS + stars, 2, 3 * len(up)))
    turns = np.zeros(stars, np.complex128)
    for column in range(columns):
        table[_SEEN, 0, column] = 1.0
    for layer in range(len(weights)):
        weight = weights[layer] * gain * gain
        step = period * complex(winds[layer, 0], winds[layer, 1])
        frames = _fill_loop(table, across, up, step, loop)
        for star in range(stars):
            _fill(
                table,
                _STARS + star,
                across,
                up,
                complex(parallax[layer, star, 0], parallax[layer, star, 1]),
            )
        for replica in range(len(replicas)):
            gx, gy = replicas[replica, 0], replicas[replica, 1]
            offset = gx * step.real + gy * step.imag if sampled else 0.0
            offset_half, offset_delay = _turn(offset / 2), _turn(offset * frames)
            for star in range(stars):
                turns[star] = _turn(gx * parallax[layer, star, 0] + gy * parallax[layer, star, 1])
            for row in range(len(up)):
                for star in range(stars):
                    factor = turns[star] * _at(table, _STARS + star, columns + row)
                    if len(star_weights):
                        _add_weighted_star(table, star, factor, star_weights, row)
                    else:
                        _add_star(table, star, _scaled(1 / stars, factor), columns)
                row_angle = math.pi * (_dot(up[row], step) + offset)
                row_half = offset_half * _at(table, _HALF_FRAME, columns + row)
                row_delay = offset_delay * _at(table, _DELAY, columns + row)
                if closed and not sampled:
                    for column in range(columns):
                        mirror, angle = gamma[row, column], row_angle + table[_ANGLE, 0, column]
                        denominator = _continuous_denominator(
                            gain * mirror, angle, row_delay * _at(table, _DELAY, column)
                        )
                        source = (
                            weight
                            * _power(_at(table, _SEEN, column))
                            * folded[replica, row, column]
                        )
                        total[row, column] += (
                            source * mirror * mirror / (_power(denominator) + _TINY)
                        )
                else:
                    for column in range(columns):
                        angle = row_angle + table[_ANGLE, 0, column]
                        half_frame = row_half * _at(table, _HALF_FRAME, column)
                        denominator = _sampled_denominator(
                            loop, half_frame, row_delay * _at(table, _DELAY, column)
                        )
                        source = (
                            weight
                            * _power(_at(table, _SEEN, column))
                            * folded[replica, row, column]
                        )
                        # sinc² shares the one division.
                        top, bottom = (
                            half_frame.imag * half_frame.imag + 1e-14,
                            angle * angle + 1e-14,
                        )
                        total[row, column] += source * top / (bottom * _power(denominator) + _TINY)
    return total
