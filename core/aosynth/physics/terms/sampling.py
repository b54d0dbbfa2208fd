"""Choose the frequency grids from the design.

A feature of the spectra that oscillates as exp(2πi f·L) is described by its length L, in metres.
A grid must resolve the sum of the pupil's diameter and the longest such length. The constants
trade time against the convergence that docs/trust.md promises, and the tests hold them to it.
"""

import math
from typing import NamedTuple

import numpy as np

from aosynth.numerics.ladder import round_up_to_ladder
from aosynth.numerics.quadrature import GRADING, NODES_PER_CYCLE, Axis, graded_axis, thinned
from aosynth.physics.control.high_order_loop import HighOrderLoop
from aosynth.physics.control.sightline import Sightline
from aosynth.physics.dm.mirror import Mirror
from aosynth.physics.terms.layer_table import nanoseconds_each
from aosynth.physics.tomography.layout import fringe_length, nanoseconds_per_layer
from aosynth.physics.wfs.sensor import Sensor
from aosynth.runtime.memory import refuse_past_memory

# Bounds on the work. A loop with next to no gain acts only on a thin ridge, which matters only
# near f = 0; one within a hair of its limit gets a warning.
_MOST_CYCLES_IF_CALM, _MOST_CYCLES_IF_RESONANT = 80, 300
# Past these, fringes are resolved only near f = 0, and averaged elsewhere: see `scatter`.
AFFORDABLE_NANOSECONDS = 2e8
_MOST_CYCLES, _DENSE_CYCLES = 400, 200
# In cut-offs: the replicas that alias most lie within this.
_ALIASED_REACH = 7
# With tomography. More would cost a solve at each further node, and hardly move the integral.
_MOST_ALIAS_CYCLES = 24
# Past this many cycles across the pupil, a filter hardly ripples on the pupil's own scale.
_PUPIL_CYCLES = 2
# Interpolating the aniso-servo filter then moves its variance by under a part in 10⁶.
_SERVO_NODES_PER_CYCLE = 3.5
# That takes about as long as summing this many layers at every node.
_LAYERS_FOR_INTERPOLATING = 4


class Sampling(NamedTuple):
    axis: Axis
    alias_axis: Axis
    """Aliasing is smooth on the scale of the pupil, so it is summed here and interpolated."""
    loop_peak: float
    resolved: bool
    fineness: float
    filter_axis: Axis
    """Likewise for the filters of lasers and tomography, but near f = 0."""
    servo_axis: Axis | None
    """Likewise for natural stars' aniso-servo filter, if that saves time."""


def frequency_axis(
    sensor: Sensor,
    mirror: Mirror,
    length: float,
    fineness: float,
    ridge: float = 0,
    sparse: tuple[float, float] = (math.inf, 0),
) -> Axis:
    """From 0 to the sensor's cut-off, for features up to `length`, or up to `ridge` near 0."""
    breaks = [0.5 / mirror.pitch] if mirror.influence is None or mirror.circular else []
    if mirror.hexagonal and mirror.influence is None:
        breaks += [1 / (math.sqrt(3) * mirror.pitch)]
    breaks += sensor.kinks
    # Even a tiny pupil needs the roll-off of Γ resolved, and a slanted edge more so.
    length = max(length, (40 if mirror.has_slanted_edge else 12) * min(mirror.pitch, length / 2))
    cycles = max(length * sensor.cutoff, 16 if sensor.kinks else 4)
    return graded_axis(
        sensor.cutoff, 0.35 / max(length, ridge), cycles, tuple(breaks), fineness, sparse
    )


class _WindLength(NamedTuple):
    """How far the fastest layer moves while the controller remembers it."""

    resolved: float = 0.0
    ridge: float = 0.0
    """The whole length, if that is more: it is resolved only near f = 0."""
    loop_peak: float = 1.0
    suffices: bool = True


def _wind_length(loop: HighOrderLoop, fineness: float) -> _WindLength:
    controller, cutoff = loop.controller, loop.sensor.cutoff
    step = float(np.abs(loop.turbulence.winds).max()) * controller.period
    aliased = "aliasing" in loop.terms and controller.timing.sampled
    reach = min(0.5, 2 * step * cutoff * (_ALIASED_REACH if aliased else 1))
    noise = controller.noise_filter(reach)
    peak, wanted = noise.peak, step * controller.frames_remembered(noise)
    most = _MOST_CYCLES_IF_CALM if peak < 2 else _MOST_CYCLES_IF_RESONANT
    resolved = min(wanted, most * min(fineness, 1) ** 5 / cutoff)
    ridge = round_up_to_ladder(min(wanted, 1e6), 1, 1) if wanted > resolved else 0.0
    return _WindLength(resolved, ridge, peak, wanted < 2 * resolved or peak < 2)


def _beam_lengths(sightline: Sightline) -> tuple[float, float]:
    """The longest shift between any two beams, and between two stars' beams."""
    loop, parallax = sightline.loop, sightline.parallax
    spread = float(np.ptp(parallax, axis=1).max()) if loop.stars > 1 else 0.0
    if loop.extends_the_paper:
        fringes = fringe_length(loop, sightline.target)
        return fringes, min(spread, fringes)
    return max(float(np.abs(parallax).max()), spread), spread


def _sparse_part(loop: HighOrderLoop, length: float) -> tuple[float, float]:
    """Where to stop resolving `length`, if that would take too long, and the cycles beyond."""
    cutoff = loop.sensor.cutoff
    cycles = length * cutoff
    each = nanoseconds_per_layer(loop) if loop.extends_the_paper else nanoseconds_each(loop.stars)
    work = 2 * (NODES_PER_CYCLE * cycles) ** 2 * len(loop.turbulence.weights) * each
    affordable = cycles <= _MOST_CYCLES and (
        work < AFFORDABLE_NANOSECONDS or cycles <= _DENSE_CYCLES
    )
    if affordable or length < 3 * loop.diameter:
        return math.inf, 0
    bands = max(math.ceil(math.log(cycles / _DENSE_CYCLES, GRADING)), 1)
    # Twice the pupil's own cycles, since a projection needs as many nodes as interpolation does.
    return cutoff / GRADING**bands, max(2 * loop.diameter * cutoff, 48)


def _alias_axis(
    loop: HighOrderLoop, cycles: float, main: Axis, main_cycles: float, fineness: float
) -> Axis:
    """For aliasing that oscillates this often, unless the `main` axis is no finer."""
    if loop.reconstructor.is_tomographic:
        # Each star has a weight of its own at each node, so only the integral is made right.
        cycles = min(round_up_to_ladder(max(cycles, 6), 2, 2), _MOST_ALIAS_CYCLES)
        return loop.sensor.smooth_axis(cycles, fineness)
    # Interpolation needs twice the nodes that integration does.
    cycles = round_up_to_ladder(max(2 * cycles, 2), 2, 2)
    return loop.sensor.smooth_axis(cycles, fineness) if cycles < main_cycles else main


def _servo_axis(
    loop: HighOrderLoop, main: Axis, fringes: float, wind: _WindLength, fineness: float
) -> Axis | None:
    controller, is_sparse = loop.controller, wind.ridge or main.resolved_to < math.inf
    is_rough = is_sparse or controller.has_mirror_inside or controller.tunes_itself
    if is_rough or loop.extends_the_paper:
        return None
    longest = round_up_to_ladder(fringes + wind.resolved + 1e-3, loop.sensor.pitch, 3)
    fewer = thinned(main, 0, _SERVO_NODES_PER_CYCLE * longest, max(fineness, 1))
    saved = len(loop.turbulence.weights) * (1 - (len(fewer) / len(main)) ** 2)
    return fewer if saved > _LAYERS_FOR_INTERPOLATING else None


def _refuse_large_tables(loop: HighOrderLoop, axis: Axis, more_per_layer: float) -> None:
    """The counts of bytes are those of the largest arrays of `tomography`."""
    layers = len(loop.turbulence.weights)
    model = loop.reconstructor.layers_solved(layers)
    per_layer = 2e4 * ((model or 3) + 1) + 100 * len(axis) * (loop.stars + 12) + more_per_layer
    refuse_past_memory(
        layers * per_layer + (300 + 60 * len(loop.mirrors)) * len(axis) ** 2,
        "use fewer layers, stars, mirrors or lenslets",
        "tomography.layers" if model else "guide_star.kind",
    )


def sampling_of(sightline: Sightline, fineness: float = 1, more_per_layer: float = 0) -> Sampling:
    """`fineness` multiplies the nodes: above 1 to check convergence, below for a draft.

    It refuses a design that would not fit in memory, with `more_per_layer` bytes of the caller's.
    """
    loop, sensor = sightline.loop, sightline.loop.sensor
    wind, fringes, spread = _WindLength(), 0.0, 0.0
    if loop.controller.corrects:
        wind, (fringes, spread) = _wind_length(loop, fineness), _beam_lengths(sightline)
    length = round_up_to_ladder(loop.diameter + fringes + wind.resolved, loop.diameter, 3)
    sparse = _sparse_part(loop, length)
    axis = filter_axis = frequency_axis(sensor, loop.mirror, length, fineness, wind.ridge, sparse)
    alias_cycles, cycles = (wind.resolved + spread) * sensor.cutoff, length * sensor.cutoff
    alias_axis = _alias_axis(loop, alias_cycles, axis, sparse[1] or cycles, fineness)
    if loop.extends_the_paper:
        _refuse_large_tables(loop, axis, more_per_layer)
        if axis.resolved_to == math.inf:
            longest = round_up_to_ladder(fringes + wind.resolved + 1e-3, sensor.pitch, 3)
            kept_to = _PUPIL_CYCLES / loop.diameter
            filter_axis = thinned(axis, kept_to, NODES_PER_CYCLE * longest, fineness)
    servo_axis = _servo_axis(loop, axis, fringes, wind, fineness)
    return Sampling(
        axis, alias_axis, wind.loop_peak, wind.suffices, fineness, filter_axis, servo_axis
    )
