"""The least-squares predictor at each spatial frequency, for a wind that it knows only so well.

Each layer's velocity has a Gaussian error. At a lag of τ frames the turbulence then has the
correlation C(f, τ) = Σ p sinc²(x) exp(2πi x τ − 2π² (spread |v| Δt f τ)²). The measurements have
R(τ) = W C(f, τ) + Σ T_G C(f + G, τ) + N δ(τ), and the taps solve
Σ_j R(j − i) a_j = W C*(f, 1 + lag + i).
"""

import math
from typing import NamedTuple

import numpy as np

from aosynth.numerics.half_plane import mirrored, radii_on
from aosynth.numerics.phasors import Phasors, in_blocks
from aosynth.numerics.quadrature import Axis
from aosynth.numerics.scatter import Grid
from aosynth.physics.atmosphere.spectrum import von_karman
from aosynth.physics.control.disturbance import Disturbance
from aosynth.physics.control.predictor_kernel import predictor_taps
from aosynth.physics.wfs.folding import folded_turbulence
from aosynth.physics.wfs.sensor import Sensor
from aosynth.runtime.cache import Arrays, cached
from aosynth.runtime.memory import refuse_past_memory
from aosynth.units import Array

# In units of the lenslets' lattice.
_NEAREST_REPLICAS = np.array([[1, 0], [-1, 0], [0, 1], [0, -1]])
# Of W. It keeps the equations solvable with no noise and a known wind.
LEAST_NOISE = 1e-9


class Foresight(NamedTuple):
    period: float
    lag_frames: float
    frames: int
    spread: float


@cached
def _spectra(sensor: Sensor, outer_scale: float, axis: Axis, aliased: bool) -> tuple[Array, Array]:
    """1/W, and each source's spectrum over W."""
    inverse = mirrored(1 / von_karman(radii_on(axis) ** 2, outer_scale))
    shares = np.ones((2, *inverse.shape))
    if aliased:
        replicas = _NEAREST_REPLICAS / sensor.pitch
        folded = folded_turbulence(
            sensor, outer_scale, replicas, axis.both_signs, axis.nodes
        ).astype(float)
        shares = np.concatenate([shares, folded * inverse])
    return inverse, shares


@cached
def _waves(foresight: Foresight, winds: Arrays, replicas: Arrays, grid: Grid) -> Phasors:
    """The kernel's table. Each wave is exp(2πi x a − d f² b), for its own a and b."""
    steps, ahead = foresight.period * winds.arrays[0].view(complex), 1 + foresight.lag_frames
    offsets = np.append([0, 0], replicas.arrays[0].astype(float).view(complex))[:, None, None, None]
    first = np.append(ahead, np.zeros(len(offsets) - 1))[:, None, None, None]
    turns = np.concatenate(np.broadcast_arrays(first, 1, 0, 0.5, 0), axis=2)
    decays = np.concatenate(np.broadcast_arrays(first**2, 2 * first + 1, 2, 0, 0), axis=2)
    doubt = decays * 2 * (math.pi * foresight.spread * np.abs(steps[:, :, None])) ** 2
    across, up = grid.points
    parts = []
    for points, nodes, offset in (
        (np.append(across, -across), grid.axis.both_signs, offsets.real),
        (up, 1j * grid.axis.nodes, 1j * offsets.imag),
    ):
        angles = math.pi * ((points + offset) * steps[:, :, None].conj()).real
        waves = np.exp(2j * turns * angles - np.minimum(doubt * np.abs(nodes + offset) ** 2, 100))
        waves[:, :, -1:] = angles
        parts.append(waves.reshape(-1, len(points)))
    return Phasors(np.stack([parts[0].real, parts[0].imag], axis=1), parts[1])


@cached
def taps_on(foresight: Foresight, disturbance: Disturbance, grid: Grid) -> Array:
    """[row, column, frame, real or imaginary]"""
    air, sensor, frames = disturbance.turbulence, disturbance.sensor, foresight.frames
    nodes, layers = len(grid.axis), len(air.weights)
    advice = "use a shorter loop.history, or fewer layers or lenslets"
    refuse_past_memory(64 * frames * nodes**2 + 6e3 * layers * nodes, advice, "loop.history")
    inverse, shares = _spectra(sensor, air.outer_scale, grid.axis, disturbance.is_aliased)
    replicas = _NEAREST_REPLICAS[: len(shares) - 2] / sensor.pitch
    table = _waves(foresight, Arrays(air.winds), Arrays(replicas), grid)
    noise = disturbance.noise_on(grid.axis) * inverse + LEAST_NOISE * shares[1:].sum(axis=0)

    def solved(start: int, stop: int) -> Array:
        return predictor_taps(start, stop, frames, air.weights, table, shares, noise)

    nanoseconds = frames * (len(shares) * layers + frames**2 / 6)
    return np.concatenate(in_blocks(solved, grid, frames, nanoseconds))
