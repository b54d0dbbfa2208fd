"""The image under motion that is far longer than it is wide.

Its OTF is then a thin ridge, which a square grid resolves only with millions of nodes. So the OTF
without that motion is interpolated onto a grid that is sheared to follow the ridge: t runs along
it, and v across. The motion's Gaussian is a product in t and v, and so is every plane wave.
"""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
from scipy.special import j0, j1

from aosynth.imaging.metrics import LongExposure
from aosynth.imaging.otf import MOST_CYCLES, Otf, flat_top
from aosynth.imaging.psf import CUT_STEPS
from aosynth.numerics.ladder import round_up_to_ladder
from aosynth.numerics.quadrature import Axis, graded_axis, separation_axis
from aosynth.physics.tip_tilt.jitter import Jitter
from aosynth.runtime.cache import lazy
from aosynth.runtime.memory import refuse_past_memory
from aosynth.runtime.pausing import give_way, portions
from aosynth.runtime.threads import product
from aosynth.units import AnyArray, Array, ComplexArray

# Up to this ratio of length to width, a square grid is both quick and converged.
_LEAST_ELONGATION = 12
# In standard deviations: a Gaussian has fallen to 10⁻⁸.
_GAUSSIAN_END = 6
# A spline needs more nodes than a quadrature does.
_OVERSAMPLING = 2.5
# Some ten arrays of doubles are alive at once.
_BYTES_PER_POINT = 80


def is_streak(motion: Jitter, resolution: float) -> bool:
    along, across = motion.principal_axes
    return along > _LEAST_ELONGATION * max(across, resolution)


class _Shear(NamedTuple):
    """The OTF's ridge is b = `slope` · a, where (a, b) is (x, y) or, if `swapped`, (y, x)."""

    swapped: bool
    slope: float
    wide: float
    """The motion's σ along b; then what is left across the streak."""
    narrow: float


def _shear_of(motion: Jitter) -> _Shear:
    less, more = sorted((motion.xx, motion.yy))
    narrow = math.sqrt(max(less - motion.xy**2 / more, 0))
    return _Shear(motion.xx > motion.yy, -motion.xy / more, math.sqrt(more), narrow)


class _RidgeSamples(NamedTuple):
    """The OTF times its weights, indexed [v, t], at a = t ≥ 0 and b = slope · t + v."""

    t: Array
    v: Array
    b: Array
    weighted: AnyArray


class _Ridge:
    """At one wavelength. Lengths are in wavelengths, so that angles are their frequencies."""

    def __init__(self, steady: Otf, shear: _Shear) -> None:
        self._steady, self._shear = steady, shear
        self._extent = steady.extent / steady.wavelength
        self._bandwidth = steady.bandwidth * steady.wavelength
        self._samples: dict[tuple[float, float], _RidgeSamples] = {}

    def _half_length(self, sigma: float) -> float:
        return min(_GAUSSIAN_END / (2 * math.pi * sigma + 1e-30), self._extent)

    @lazy
    def _splines(self) -> list[tuple[complex, Callable[..., Array]]]:
        """Of the steady OTF's real and imaginary parts, over a ≥ 0."""
        from scipy.interpolate import RectBivariateSpline  # Slow to import

        otf, end = self._steady, self._half_length(self._shear.narrow)
        end = min(end + self._half_length(self._shear.wide), self._extent) * otf.wavelength
        cycles = _OVERSAMPLING * max(end * otf.bandwidth, otf.pupil.cycles)
        finest = min(end / 64, self._half_length(self._shear.wide) * otf.wavelength / 4)
        axis = separation_axis(end, finest, cycles, otf.fineness)
        right, left = otf.sides(axis)
        # Indexed [a, b]. The OTF at −ρ is the conjugate of that at ρ.
        above, below = (right, left) if self._shear.swapped else (right.T, left.T.conj())
        values, a = np.hstack([below[:, :0:-1], above]), axis.nodes / otf.wavelength
        b = np.concatenate([-a[:0:-1], a])
        parts = ((1, values.real), (1j, values.imag))[: 1 + np.iscomplexobj(values)]
        return [(unit, RectBivariateSpline(a, b, part, kx=5, ky=5).ev) for unit, part in parts]

    def at(self, a: Array, b: Array) -> AnyArray:
        """The whole OTF."""
        _, slope, wide, narrow = self._shear
        motion = np.exp(-2 * math.pi**2 * ((narrow * a) ** 2 + (wide * (b - slope * a)) ** 2))
        steady = sum(unit * spline(a, b) for unit, spline in self._splines)
        return np.asarray(steady * motion * (np.abs(b) < self._extent))

    def line(self, sigma: float, reach: float, most_cycles: float = MOST_CYCLES) -> Axis:
        """From 0 across a Gaussian, for angles up to `reach`. Past `most_cycles` it is tapered."""
        whole = self._half_length(sigma)
        end = min(whole, most_cycles / (reach + 1e-30))
        cycles = max(1.5 * end * self._bandwidth, self._steady.pupil.cycles, 12) + end * reach
        axis = graded_axis(end, end / 64, cycles, (), self._steady.fineness)
        return axis if end == whole else Axis(axis.nodes, axis.weights * flat_top(axis))

    def samples(self, across: float, along: float, pixels: int = 0) -> _RidgeSamples:
        """For the image up to these angles across the streak and along it."""
        least = 1 / self._extent
        across, along = (round_up_to_ladder(max(each, least), least, 2) for each in (across, along))
        if pixels or (across, along) not in self._samples:
            t = self.line(self._shear.narrow, across, max(MOST_CYCLES, 1.5 * pixels))
            v = self.line(self._shear.wide, along, max(MOST_CYCLES, 0.6 * pixels))
            refuse_past_memory(
                2 * len(t) * len(v) * _BYTES_PER_POINT,
                "its image holds too much detail; use fewer pixels, or a rounder jitter",
                "science.pixels",
            )
            b = self._shear.slope * t.nodes + v.both_signs[:, None]
            a, rows = np.broadcast_to(t.nodes, b.shape), portions(len(b), 1000 * len(t))
            values = np.vstack([self.at(a[some], b[some]) for some in rows])
            weights = 2 * np.outer(np.tile(v.weights, 2), t.weights)  # The 2 is for t < 0.
            found = _RidgeSamples(t.nodes, v.both_signs, b, values * weights)
            if pixels:
                return found
            self._samples[across, along] = found
        return self._samples[across, along]


def _plane_waves(first: Array, second: Array) -> ComplexArray:
    return np.asarray(np.exp(-2j * math.pi * np.outer(first, second)))


class Streak(LongExposure):
    """`otfs` are without the `motion`.

    The peak and the widths are found on patches that are sheared and squeezed, to be about round.
    """

    def __init__(self, otfs: Sequence[Otf], weights: Sequence[float], motion: Jitter) -> None:
        super().__init__(otfs, weights)
        self._shear = shear = _shear_of(motion)
        self._ridges = [(_Ridge(otf, shear), weight) for otf, weight in self.colours]
        width = math.hypot(shear.narrow, 0.5 * otfs[0].wavelength / otfs[0].extent)
        self._squeeze = max(shear.wide / width, 1)
        self._patch_to_sky = np.array([[1, -shear.slope * self._squeeze], [0, self._squeeze]])

    @lazy
    def _peaks_on_axis(self) -> list[float]:
        return [float(ridge.samples(0, 0).weighted.real.sum()) for ridge, _ in self._ridges]

    def _patch(
        self, half_width: float, steps: int, centre: tuple[float, float] = (0, 0), reach: float = 0
    ) -> Array:
        places, reach = np.linspace(-half_width, half_width, 2 * steps + 1), max(half_width, reach)
        across, along = centre[0] + places, self._squeeze * (centre[1] + places)
        image = np.zeros((len(places), len(places)))
        for ridge, weight in self._ridges:
            give_way()
            t, v, _, weighted = ridge.samples(reach, self._squeeze * reach)
            image += weight * (_plane_waves(along, v) @ weighted @ _plane_waves(t, across)).real
        return image

    def _each_within(self, radius: float) -> list[tuple[Array, Array, Array]]:
        """For each wavelength, a and b, and the real part of the weighted OTF."""
        across = radius * (1 + abs(self._shear.slope))
        each = ((ridge.samples(across, radius), weight) for ridge, weight in self._ridges)
        return [(found.t, found.b, weight * found.weighted.real) for found, weight in each]

    def _encircled(self, radius: float) -> tuple[float, float]:
        energy = slope = 0.0
        for a, b, weighted in self._each_within(radius):
            phase = 2 * math.pi * np.hypot(a, b)
            energy += float(np.vdot(weighted, j1(phase * radius) / phase))
            slope += float(np.vdot(weighted, j0(phase * radius)))
        return 2 * math.pi * radius * energy, 2 * math.pi * radius * slope

    def ensquared(self, width: float) -> float:
        return width**2 * sum(
            float(np.vdot(weighted, np.sinc(width * a) * np.sinc(width * b)))
            for a, b, weighted in self._each_within(width / 2)
        )

    def in_slit(self, width: float) -> float:
        """It sees only the OTF along x."""
        swapped, slope, wide, narrow = self._shear
        sigma, energy = wide if swapped else math.hypot(narrow, slope * wide), 0.0
        for ridge, weight in self._ridges:
            x = ridge.line(sigma, width / 2)
            otf = ridge.at(0 * x.nodes, x.nodes) if swapped else ridge.at(x.nodes, 0 * x.nodes)
            energy += 2 * weight * width * float(x.weights @ (otf.real * np.sinc(width * x.nodes)))
        return energy

    def _pixels_at(self, x: Array, y: Array, pixel: float, size: int) -> Array:
        """What pixels centred there would hold, indexed [y, x]."""
        tilt, (swapped, slope, _, _) = self.colours[0][0].pupil.tilt, self._shear
        in_a, in_b = (y - tilt[1], x - tilt[0]) if swapped else (x - tilt[0], y - tilt[1])
        along = float(np.abs(in_b).max()) + pixel
        across = float(np.abs(in_a).max()) + pixel + abs(slope) * along
        image = np.zeros((len(in_b), len(in_a)))
        for ridge, weight in self._ridges:
            t, v, b, weighted = ridge.samples(across, along, size)
            weighted = weighted * (weight * pixel**2 * np.sinc(pixel * t) * np.sinc(pixel * b))
            rows = product(_plane_waves(in_b, v), weighted) * _plane_waves(in_b, slope * t)
            give_way()
            waves = _plane_waves(t, in_a)
            image += product(
                np.hstack([rows.real, rows.imag]), np.vstack([waves.real, -waves.imag])
            )
        return np.maximum(image.T if swapped else image, 0)

    def image(self, pixel: float, size: int) -> Array:
        places = pixel * (np.arange(size) - size // 2)
        image = self._pixels_at(places, places, pixel, size)
        # Coarse pixels over a wide field are a little blurred, so the middle is redone.
        if size > 16 and pixel * self.colours[0][0].extent > self.colours[0][0].wavelength:
            middle = slice(size // 2 - size // 8, size // 2 - size // 8 + size // 4)
            image[middle, middle] = self.image(pixel, size // 4)
        return image

    def cuts(self, pixel: float, size: int) -> Array:
        places, axis = pixel / CUT_STEPS * np.arange(CUT_STEPS * ((size - 1) // 2) + 1), np.zeros(1)
        along_x = self._pixels_at(places, axis, pixel, size)[0]
        return np.array([along_x, self._pixels_at(axis, places, pixel, size)[:, 0]])
