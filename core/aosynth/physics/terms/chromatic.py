"""What scintillation and differential refraction add to aniso-servo, for one natural star.

On its way down, a layer keeps cos φ of its amplitude as phase, with φ = π λ h f², and turns sin φ
into log-amplitude, which no mirror corrects.
"""

import math

import numpy as np

from aosynth.numerics.half_plane import mirrored, radii_on
from aosynth.numerics.phasors import Phasors, in_blocks, phasors
from aosynth.numerics.quadrature import Axis, graded_axis
from aosynth.numerics.scatter import Grid, with_local_means
from aosynth.physics.atmosphere.refraction import SCALE_HEIGHT
from aosynth.physics.atmosphere.turbulence import Turbulence
from aosynth.physics.control.sightline import Chromatic, Sightline
from aosynth.physics.dm.transfer import gamma_on
from aosynth.physics.tomography.layout import responses
from aosynth.units import Array, ComplexArray

# For one layer at one frequency, which plans the work; and over all layers, for a band of fringes.
_NANOSECONDS, _SAMPLES_IN_A_BAND = 60, 1e6
# Past this φ, sin² φ counts as ½.
_LAST_PHASE = 40 * math.pi


def _added_on(sightline: Sightline, chromatic: Chromatic, grid: Grid) -> Array:
    loop, air = sightline.loop, sightline.loop.turbulence
    parallax = np.ascontiguousarray(sightline.parallax[:, 0]).view(complex)
    parted = chromatic.parting * -np.expm1(-air.heights * chromatic.zenith_cosine / SCALE_HEIGHT)
    together, apart = (
        phasors(shifts, np.ones(1), grid) for shifts in (parallax, parallax - 1j * parted[:, None])
    )
    in_time, squares = responses(loop.controller, air.winds, grid), radii_on(grid.axis) ** 2
    gamma = sightline.dispersion * gamma_on(loop.mirror, grid.axis)

    def added(start: int, stop: int) -> Array:
        def waves(table: Phasors) -> ComplexArray:
            columns = table.columns[:, 0] + 1j * table.columns[:, 1]
            return np.asarray(table.rows.T[start:stop, :, None] * columns)

        def kept(wavelength: float) -> Array | float:
            if chromatic.wavelength is None:
                return 1.0
            phases = math.pi * wavelength * air.heights[:, None] * squares[start:stop, None]
            return mirrored(np.cos(phases))

        parts = in_time(start, stop).reshape(stop - start, len(parted), 3, -1)
        real, imaginary, power = parts.transpose(2, 0, 1, 3)
        sensed, seen = kept(loop.wavelength), kept(chromatic.wavelength or 0)
        copied = ((real + 1j * imaginary) * (sensed * seen * waves(apart) - waves(together))).real
        mirror = gamma[start:stop]
        return np.asarray(
            mirror**2 * (air.weights @ (power * (sensed**2 - 1)))
            - 2 * mirror * (air.weights @ copied)
        )

    return np.concatenate(in_blocks(added, grid, 4 * len(parted), _NANOSECONDS * len(parted)))


def chromatic_filter(
    sightline: Sightline, chromatic: Chromatic, axis: Axis, fineness: float
) -> Array:
    """Σ p (1 + P − 2 Re A) with them, less the same without."""
    samples = _SAMPLES_IN_A_BAND / len(sightline.loop.layer_heights)
    return with_local_means(axis, samples, fineness, lambda on: _added_on(sightline, chromatic, on))


def scintillation_index(air: Turbulence, wavelength: float) -> float:
    """Four times the variance of the log-amplitude at a point."""
    axis, aloft = graded_axis(_LAST_PHASE, 1e-3, 40), air.heights != 0
    areas = math.pi * wavelength * np.abs(air.heights[aloft])  # φ over f²
    floors = areas / air.outer_scale**2
    integrals = (axis.nodes + floors[:, None]) ** (-11 / 6) @ (
        axis.weights * np.sin(axis.nodes) ** 2
    )
    integrals += 0.6 * (_LAST_PHASE + floors) ** (-5 / 6)
    path = math.pi * air.strength * air.weights[aloft] @ (areas ** (5 / 6) * integrals)
    return float(4 * (2 * math.pi / wavelength) ** 2 * path)
