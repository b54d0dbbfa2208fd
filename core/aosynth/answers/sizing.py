"""What the hardware must be able to do. Strokes are rms, and motions rms per axis."""

import math
from typing import NamedTuple

import numpy as np

from aosynth.imaging.aperture import Outline, aperture_of
from aosynth.numerics.half_plane import areas, mirrored, radii_on
from aosynth.numerics.quadrature import Axis
from aosynth.numerics.special import airy, zernike_tilt
from aosynth.physics.atmosphere.spectrum import turbulence_on, von_karman
from aosynth.physics.control.high_order_loop import HighOrderLoop
from aosynth.physics.control.open_loop import NO_CORRECTION
from aosynth.physics.system import System
from aosynth.physics.terms.square import gamma_squared, square_of
from aosynth.physics.tip_tilt.vibration import residual_motion
from aosynth.units import ARCSEC, MICRON, Array

# In cycles across the pupil. With no outer scale, the tilt under the first is 10⁻⁴ of it.
_CYCLES = np.geomspace(1e-12, 100, 3000)


class Sizing(NamedTuple):
    mirror_um: float
    """The first mirror's surface, which is half the path, less piston and tilt."""
    neighbour_um: float
    tilt_arcsec: float
    longest_spot_arcsec: float | None
    actuators: int
    lenslets: int


def _strokes(loop: HighOrderLoop, axis: Axis) -> tuple[float, float]:
    """The variances of the path that the mirror makes, and of its step between neighbours."""
    air, pitch = loop.turbulence, loop.mirror.pitch
    made = air.strength * turbulence_on(axis, air.outer_scale) * areas(axis)
    made *= gamma_squared(square_of(loop), axis)
    cycles = loop.diameter * radii_on(axis)
    piston, tilt, x = airy(cycles), zernike_tilt(cycles), math.pi * cycles
    higher = np.where(x < 0.1, x**4 / 64, 1 - piston**2 - tilt**2)  # Near 0 they would cancel.

    def step(frequencies: Array) -> Array:
        turn = math.pi * pitch * frequencies
        whole, plane = 2 * np.sin(turn), 2 * turn * 2 * tilt / x
        return np.asarray((whole - piston * plane) ** 2 + plane**2 * (1 - piston**2))

    between = (step(axis.nodes) + step(axis.nodes[:, None])) / 2
    return float(np.vdot(made, mirrored(higher))), float(np.vdot(made, mirrored(between)))


def _tilt(system: System) -> float:
    air, diameter = system.loop.turbulence, system.loop.diameter
    frequencies = _CYCLES / diameter
    rings = 2 * math.pi * frequencies**2 * math.log(_CYCLES[1] / _CYCLES[0])
    slopes = (4 / diameter * zernike_tilt(_CYCLES)) ** 2 / 2
    turbulent = air.strength * float(rings @ (von_karman(frequencies**2, air.outer_scale) * slopes))
    return math.sqrt(turbulent + residual_motion(system.vibration, NO_CORRECTION).trace / 2)


def _count(outline: Outline, pitch: float, across: int, hexagonal: bool = False) -> int:
    """Of the points of a lattice about which at least half of a cell is lit."""
    from scipy.ndimage import map_coordinates, uniform_filter

    amplitude = aperture_of(outline).amplitude
    cell = pitch / outline.diameter * len(amplitude)
    lit = uniform_filter(amplitude, 2 * int(cell / 2) + 1, mode="constant")
    steps = np.arange(-across, 2 * across) - (across - 1) / 2
    x, y = np.meshgrid(steps, steps)
    if hexagonal:
        x, y = x + np.arange(len(steps))[:, None] % 2 / 2, y * math.sqrt(3) / 2
    places = cell * np.array([y, x]) + (len(amplitude) - 1) / 2
    return int(np.count_nonzero(map_coordinates(lit, places, order=1) >= 0.5))


def sizing_of(system: System, axis: Axis, outline: Outline) -> Sizing:
    loop = system.loop
    (whole, between), spot, mirror = _strokes(loop, axis), loop.measurement.spot, loop.mirror
    lenslets, pitches = (round(loop.diameter / each) for each in (loop.sensor.pitch, mirror.pitch))
    return Sizing(
        math.sqrt(whole) / 2 / MICRON,
        math.sqrt(between) / 2 / MICRON,
        _tilt(system) / ARCSEC,
        spot.longest / ARCSEC if spot else None,
        _count(outline, mirror.pitch, pitches + 1, mirror.hexagonal),
        _count(outline, loop.sensor.pitch, lenslets),
    )
