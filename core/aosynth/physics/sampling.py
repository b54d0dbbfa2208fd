"""Choose the frequency grids from the design.

A feature of the spectra that oscillates as exp(2πi f·L) is described by its length L, in metres.
A grid must resolve the sum of the pupil's diameter and the longest such length.
"""

import math
from typing import NamedTuple

import numpy as np

from aosynth.errors import DesignError
from aosynth.physics.layer_kernel import nanoseconds_each
from aosynth.physics.loop import Loop, noise_filter
from aosynth.physics.mirror import Mirror
from aosynth.physics.quadrature import GRADING, NODES_PER_CYCLE, Axis, graded_axis, rung, thinned
from aosynth.physics.sensor import Sensor
from aosynth.physics.system import System
from aosynth.units import ComplexArray

MAX_MEMORY = 4e9
# A response that decays over a length ℓ is resolved to 0.2 % by a grid made for this many ℓ.
_DECAY_LENGTHS = 4.5
# Bounds on the work. A loop with next to no gain acts only on a thin ridge, which matters only
# near f = 0; one within a hair of its limit gets a warning.
_MOST_CYCLES_IF_CALM, _MOST_CYCLES_IF_RESONANT = 80, 300
# Past these, fringes are resolved only near f = 0, and averaged elsewhere: see `scatter`.
AFFORDABLE_NANOSECONDS = 2e8
_MOST_CYCLES, _DENSE_CYCLES = 400, 200
# In cut-offs: the replicas that alias most lie within this.
_ALIASED_REACH = 7
_MOST_ALIAS_CYCLES = 24
# Of the anisoplanatism: the highest layers, with this share, may have their fringes unresolved.
_FAINT_LAYERS = 0.2
# Past this many cycles across the pupil, a filter hardly ripples on the pupil's own scale.
_PUPIL_CYCLES, _FILTER_NODES_PER_CYCLE = 2, 1.7
# Across the pupil: waves finer than this hold under 0.5 % of any tilt that is left.
_TILT_CYCLES, _MOST_TILT_CYCLES = 6, 24


class Sampling(NamedTuple):
    axis: Axis
    alias_axis: Axis
    """Aliasing is smooth on the scale of the pupil, so it is summed here and interpolated."""
    loop_peak: float
    resolved: bool
    fineness: float
    filter_axis: Axis
    """Likewise for the filters of lasers and tomography, but near f = 0."""


def refuse_past_memory(predicted: float, cause: str, key: str) -> None:
    if predicted > MAX_MEMORY:
        raise DesignError(
            f"This design would need about {predicted / 1e9:.3g} GB of memory, and the limit is "
            f"4 GB: {cause}.",
            key,
        )


def _folded_knee(sensor: Sensor) -> float:
    """A modulated pyramid has a kink at its knee. Past the cut-off, a replica has it instead."""
    knee = sensor.knee or 0.0
    return abs(knee - round(knee * sensor.pitch) / sensor.pitch)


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
    if sensor.knee:
        breaks += [_folded_knee(sensor)]
    # Even a tiny pupil needs the roll-off of Γ resolved, and a slanted edge more so.
    length = max(length, (40 if mirror.has_slanted_edge else 12) * min(mirror.pitch, length / 2))
    cycles = max(length * sensor.cutoff, 16 if sensor.knee else 4)
    return graded_axis(
        sensor.cutoff, 0.35 / max(length, ridge), cycles, tuple(breaks), fineness, sparse
    )


def smooth_axis(sensor: Sensor, cycles: float, fineness: float) -> Axis:
    """For what has no cusp at 0, only a dependence on direction."""
    if sensor.image is not None:  # Its response turns on the scale of the diffraction limit.
        finest = 0.5 / sensor.image.separations.edges[-1]
        least = 6 if (sensor.knee or 0) < sensor.cutoff / 4 else 24
        return graded_axis(
            sensor.cutoff, finest, max(cycles, least), (_folded_knee(sensor),), fineness
        )
    if not sensor.knee:
        return graded_axis(sensor.cutoff, sensor.cutoff / 4, cycles, (), fineness)
    finest = min(sensor.cutoff, sensor.knee) / 4
    least = 8 if sensor.knee < sensor.cutoff else 24
    return graded_axis(sensor.cutoff, finest, max(cycles, least), (_folded_knee(sensor),), fineness)


def _sparse_part(system: System, length: float) -> tuple[float, float]:
    """Where to stop resolving `length`, if that would take too long, and the cycles beyond."""
    cutoff, layers = system.sensor.cutoff, len(system.turbulence.weights)
    cycles = length * cutoff
    each = (
        system.guiding.nanoseconds_each(layers)
        if system.guiding
        else nanoseconds_each(system.stars)
    )
    work = 2 * (NODES_PER_CYCLE * cycles) ** 2 * layers * each
    affordable = cycles <= _MOST_CYCLES and (
        work < AFFORDABLE_NANOSECONDS or cycles <= _DENSE_CYCLES
    )
    if affordable or length < 3 * system.diameter:
        return math.inf, 0
    bands = max(math.ceil(math.log(cycles / _DENSE_CYCLES, GRADING)), 1)
    # Twice the pupil's own cycles, since a projection needs as many nodes as interpolation does.
    return cutoff / GRADING**bands, max(2 * system.diameter * cutoff, 48)


def _guided_fringes(system: System) -> float:
    """Those of the beams, the cone and the mirrors, in all but the faintest layers aloft."""
    assert system.guiding is not None
    guiding, air = system.guiding, system.turbulence
    heights = np.abs(air.heights - guiding.conjugation)
    order = np.argsort(-heights)
    strengths = np.cumsum((air.weights * heights ** (5 / 3))[order])
    top = order[np.searchsorted(strengths, _FAINT_LAYERS * strengths[-1])]
    looks = np.append(guiding.stars, system.target)
    angle = max(np.ptp(looks.real), np.ptp(looks.imag))
    if guiding.estimator is not None:
        angle += (abs(system.target - guiding.aim) + guiding.estimator.field_radius) / 2
    height = max(heights[top], *map(abs, guiding.mirror_heights))
    cone = abs(1 - guiding.shrinking(air.heights)[top]) * system.diameter / 2
    return float(height * angle + cone)


def _refuse_large_tables(system: System, axis: Axis) -> None:
    if (guiding := system.guiding) is None:
        return
    layers, mirrors = len(system.turbulence.weights), len(system.mirrors)
    model = min(guiding.estimator.layers, layers) if guiding.estimator else 3
    per_layer = 2e4 * (model + 1) + 100 * len(axis) * (system.stars + 12)
    if mirrors > 1 and system.tip_tilt:
        stars = np.array(system.tip_tilt.stars)
        per_layer += 32 * mirrors * len(tilt_axis(system, system.tip_tilt.loop, stars)) ** 2
    refuse_past_memory(
        layers * per_layer + (300 + 60 * mirrors) * len(axis) ** 2,
        "use fewer layers, stars, mirrors or lenslets",
        "tomography.layers" if guiding.estimator else "guide_star.kind",
    )


def tilt_axis(system: System, loop: Loop | None, stars: ComplexArray, fineness: float = 1) -> Axis:
    """For the image's motion. Tilt falls so fast with f that only the first cycles need care."""
    assert system.guiding is not None and system.loop is not None
    guiding, air, diameter = system.guiding, system.turbulence, system.diameter
    end = min(system.sensor.cutoff, _TILT_CYCLES / diameter)
    looks, heights = np.append(stars, system.target), np.abs(air.heights - guiding.conjugation)
    loops, length = [loop] if loop else [], diameter
    if len(system.mirrors) > 1:
        heights = np.append(heights, guiding.mirror_heights)
        loops, length = [*loops, system.loop], length + _guided_fringes(system)
    length += heights.max() * max(np.ptp(looks.real), np.ptp(looks.imag))
    motion, speed = 0.0, float(np.abs(air.winds).max())
    for each in loops:
        step = speed * each.period
        memory = noise_filter(each, min(0.5, 2 * step * end)).memory
        motion = max(motion, step * (2 + each.lag_frames + _DECAY_LENGTHS * memory))
    length = rung(min(length + motion, 1e6), diameter, 2)
    bands = max(math.ceil(math.log(length * end / _MOST_TILT_CYCLES, GRADING)), 0)
    sparse = (end / GRADING**bands, _MOST_TILT_CYCLES) if bands else (math.inf, 0)
    return graded_axis(end, 0.35 / length, max(length * end, 6), (), 0.8 * fineness, sparse)


def sampling_of(system: System, fineness: float = 1) -> Sampling:
    """`fineness` multiplies the nodes: above 1 to check convergence, below for a draft."""
    sensor, loop, parallax = system.sensor, system.loop, system.parallax
    motion = fringes = spread = ridge = 0.0
    peak, resolved = 1.0, True
    if loop is not None:
        step = float(np.abs(system.turbulence.winds).max()) * loop.period
        reach = _ALIASED_REACH if loop.sampled and "aliasing" in system.terms else 1
        _, peak, memory = noise_filter(loop, min(0.5, 2 * step * sensor.cutoff * reach))
        wanted = step * (2 + loop.lag_frames + _DECAY_LENGTHS * memory)
        most = _MOST_CYCLES_IF_CALM if peak < 2 else _MOST_CYCLES_IF_RESONANT
        motion = min(wanted, most * min(fineness, 1) ** 5 / sensor.cutoff)
        ridge = rung(min(wanted, 1e6), 1, 1) if wanted > motion else 0.0
        resolved = wanted < 2 * motion or peak < 2
        spread = float(np.ptp(parallax, axis=1).max()) if system.stars > 1 else 0.0
        fringes = max(float(np.abs(parallax).max()), spread)
        if system.guiding is not None:
            fringes = _guided_fringes(system)
            spread = min(spread, fringes)
    length = rung(system.diameter + fringes + motion, system.diameter, 3)
    sparse = _sparse_part(system, length)
    axis = frequency_axis(sensor, system.mirror, length, fineness, ridge, sparse)
    # Interpolation needs twice the nodes that integration does.
    alias_cycles = rung(max(2 * (motion + spread) * sensor.cutoff, 2), 2, 2)
    coarse = alias_cycles < (sparse[1] or length * sensor.cutoff)
    alias_axis = smooth_axis(sensor, alias_cycles, fineness) if coarse else axis
    if system.guiding and system.guiding.estimator:
        # Each star has a weight of its own at each node, so only the integral is made right.
        cycles = min(rung(max((motion + spread) * sensor.cutoff, 6), 2, 2), _MOST_ALIAS_CYCLES)
        alias_axis = smooth_axis(sensor, cycles, fineness)
    filter_axis = axis
    if system.guiding and axis.resolved_to == math.inf:
        density = _FILTER_NODES_PER_CYCLE * rung(fringes + motion + 1e-3, sensor.pitch, 3)
        filter_axis = thinned(axis, _PUPIL_CYCLES / system.diameter, density, fineness)
    _refuse_large_tables(system, axis)
    return Sampling(axis, alias_axis, peak, resolved, fineness, filter_axis)
