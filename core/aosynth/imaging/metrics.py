"""Strehl's peak, widths and energies, all from the OTF and so free of any pixel."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.special import j0, j1

from aosynth.imaging.kernels import half_maximum_moments, radial_deposit, to_exponents
from aosynth.imaging.otf import Otf, Samples, WeightedWaves, weighted
from aosynth.imaging.psf import psf_cuts, psf_image
from aosynth.numerics.ladder import round_up_to_ladder
from aosynth.numerics.quadrature import Axis
from aosynth.numerics.turns import wave_table
from aosynth.physics.tip_tilt.jitter import Jitter
from aosynth.runtime.cache import cached, lazy
from aosynth.runtime.pausing import give_way
from aosynth.units import Array

# Points from the middle to the edge of the image that widths are measured on. These counts, and
# those of the rings, meet the convergence that docs/trust.md promises.
_CORE_STEPS, _MOST_CORE_STEPS = 20, 600
_RINGS_PER_NODE, _RINGS_PER_CYCLE = 4, 60
# In speckles: how far from the centre the peak of a statically aberrated image is looked for.
_FARTHEST_PEAK = 100
_IDENTITY = np.eye(2)


class Widths(NamedTuple):
    """Of the region above half the peak: the circle and the ellipse of the same area."""

    mean: float
    major: float
    minor: float


@cached
def _waves(axis: Axis, centre: float, half_width: float, steps: int) -> WeightedWaves:
    angles = centre + np.linspace(-half_width, half_width, 2 * steps + 1)
    cosines, sines = wave_table(axis.nodes, -angles)
    return weighted(axis, cosines + 1j * sines)


@cached
def _window(axis: Axis, width: float) -> Array:
    return np.asarray(width * np.sinc(width * axis.nodes) * axis.weights)


class LongExposure:
    """The PSF in a band: a weighted mean over wavelengths. Angles are in radians.

    Energies are centred where the static tilt, if any, puts the image.
    """

    def __init__(self, otfs: Sequence[Otf], weights: Sequence[float]) -> None:
        self.colours = list(zip(otfs, weights, strict=True))
        self._radial: dict[tuple[Otf, Axis, int], tuple[Array, Array]] = {}
        self._fineness, self._blur = otfs[0].fineness, otfs[0].pupil.blur
        self._patch_to_sky = _IDENTITY

    def _samples(self, otf: Otf, reach: float) -> Samples:
        give_way()
        return otf.samples(reach / otf.wavelength)

    @lazy
    def peak(self) -> float:
        """The share of the light per steradian."""
        if self._blur:
            return self._summit[0]
        # An OTF that is nowhere negative puts the peak on the axis.
        each = zip(self.colours, self._peaks_on_axis, strict=True)
        return sum(weight * peak for (_, weight), peak in each)

    @lazy
    def _peaks_on_axis(self) -> list[float]:
        return [self._samples(otf, 0).volume / otf.wavelength**2 for otf, _ in self.colours]

    @property
    def coherent_cores(self) -> list[tuple[float, float]]:
        """Each wavelength, with its weight times its own Strehl ratio. Without static errors."""
        each = zip(self.colours, self._peaks_on_axis, strict=True)
        return [(otf.wavelength, weight * peak / otf.perfect_peak) for (otf, weight), peak in each]

    def image(self, pixel: float, size: int) -> Array:
        return psf_image(self.colours, pixel, size)

    def cuts(self, pixel: float, size: int) -> Array:
        return psf_cuts(self.colours, pixel, size)

    def dimming(self, motion: Jitter) -> float:
        """The factor by which more motion would lower the image's centre."""
        moving = 0.0
        for x, volumes in self._volumes:
            blur = np.empty_like(volumes)
            np.add(motion.xx * x**2, motion.yy * x[:, None] ** 2, out=blur[0])
            np.multiply(2 * motion.xy * x, x[:, None], out=blur[1])
            to_exponents(blur)
            moving += float(np.vdot(volumes, np.exp(blur, out=blur)))
        return min(moving, 1)

    @lazy
    def _volumes(self) -> list[tuple[Array, Array]]:
        """For each wavelength: √2 π ρ / λ, and each node's share of the centre, on both sides."""
        each = []
        for otf, weight in self.colours:
            axis, even, odd = self._samples(otf, 0)
            areas = weight / otf.wavelength**2 * np.outer(axis.weights, axis.weights)
            x = math.sqrt(2) * math.pi / otf.wavelength * axis.nodes
            each.append((x, areas * np.array([even + odd, even - odd]).real))
        whole = sum(volumes.sum() for _, volumes in each)
        return [(x, volumes / whole) for x, volumes in each]

    def _patch(
        self, half_width: float, steps: int, centre: tuple[float, float] = (0, 0), reach: float = 0
    ) -> Array:
        """The PSF at 2 `steps` + 1 points a side."""
        image = np.zeros((2 * steps + 1, 2 * steps + 1))
        for otf, weight in self.colours:
            samples = self._samples(otf, max(half_width, reach))
            x, y = (
                _waves(samples.axis, at / otf.wavelength, half_width / otf.wavelength, steps)
                for at in centre
            )
            image += weight / otf.wavelength**2 * samples.transform(x, y)
        return image

    @lazy
    def _summit(self) -> tuple[float, float]:
        """With static aberrations: the peak, wherever it is, and how far out half of it is met."""
        from scipy.ndimage import maximum_filter

        first = self.colours[0][0]
        speckle = first.wavelength / first.extent
        reach = min(2.5 * self._blur + 2 * speckle, _FARTHEST_PEAK * speckle)
        steps = math.ceil(3 * reach / speckle)
        image = self._patch(reach, steps)
        summits = np.argwhere((image == maximum_filter(image, 3)) & (image > 0.7 * image.max()))
        peak = 0.0
        for place in sorted(summits, key=lambda at: -image[tuple(at)])[:6]:
            spacing = reach / steps
            y, x = (place - steps) * spacing
            for _ in range(3):
                patch = self._patch(spacing, 4, (x, y), reach)
                spacing /= 4
                y, x = (y, x) + (
                    np.array(np.unravel_index(patch.argmax(), patch.shape)) - 4
                ) * spacing
            peak = max(peak, float(patch.max()))
        return peak, float(
            np.abs(np.argwhere(image > 0.4 * peak) - steps).max() + 1
        ) * reach / steps

    @lazy
    def widths(self) -> Widths:
        """From a small image, whose field is fitted to the region."""
        first = self.colours[0][0]
        unit = first.wavelength / first.pupil.diameter
        to_sky = self._patch_to_sky
        enlarged = float(to_sky[0, 0] * to_sky[1, 1])
        guess = self._summit[1] if self._blur else 0.55 / math.sqrt(self.peak * enlarged)
        half_width = round_up_to_ladder(guess, unit, 2)
        too_small, least_steps = 0.0, float(_CORE_STEPS)
        while True:
            # Static aberrations may break the region into speckles, each of which needs points.
            speckles = half_width * first.extent / first.wavelength if self._blur else 0
            steps = round(min(max(least_steps, 16 * speckles), _MOST_CORE_STEPS) * self._fineness)
            image = self._patch(half_width, steps) - self.peak / 2
            area, xx, xy, yy, outermost = half_maximum_moments(image)
            middle, spread = (xx + yy) / 2, math.hypot((xx - yy) / 2, xy)
            thickness = 4 * math.sqrt(max(middle - spread, 1 / 48))
            fitted = round_up_to_ladder(half_width * (outermost + 1) / steps, unit, 2)
            if outermost >= steps:
                too_small, half_width = half_width, half_width * 2
            elif too_small * 1.01 < fitted < half_width * 0.6:
                half_width = fitted
            elif thickness < _CORE_STEPS / 2 and least_steps < _MOST_CORE_STEPS:
                least_steps *= 2  # A streak needs points across it, too.
            else:
                break
        mean = 2 * math.sqrt(enlarged * area / math.pi) * half_width / steps
        (xx, xy), (_, yy) = (to_sky @ [[xx, xy], [xy, yy]] @ to_sky.T).tolist()
        # The product of the two axes is known better than the shorter one is.
        both_axes = enlarged * math.sqrt(middle + spread) * thickness / 4
        stretch = Jitter(xx, xy, yy).principal_axes[0] / math.sqrt(both_axes)
        return Widths(mean, mean * stretch, mean / stretch)

    def _rings(self, otf: Otf, radius: float) -> tuple[Array, Array]:
        """2π ρ / λ, and the OTF's volume at each of these evenly spaced ρ."""
        axis, even, _ = self._samples(otf, radius)
        cycles = math.sqrt(2) * axis.edges[-1] * radius / otf.wavelength
        count = int(
            round_up_to_ladder(
                max(_RINGS_PER_NODE * len(axis), _RINGS_PER_CYCLE * cycles), len(axis), 1
            )
        )
        if (otf, axis, count) not in self._radial:
            step = math.sqrt(2) * axis.edges[-1] / (count - 3)
            volumes = radial_deposit(
                np.ascontiguousarray(even.real), axis.nodes / step, axis.weights, count
            )
            separations = np.maximum(np.arange(count), 1e-9) * step
            self._radial[otf, axis, count] = 2 * math.pi * separations / otf.wavelength, volumes
        return self._radial[otf, axis, count]

    def _encircled(self, radius: float) -> tuple[float, float]:
        """The energy within a radius, and its derivative."""
        energy = slope = 0.0
        for otf, weight in self.colours:
            phase, volumes = self._rings(otf, radius)
            argument = phase * radius
            scale = weight * 2 * math.pi * radius / otf.wavelength**2
            energy += scale * float(volumes @ (j1(argument) / phase))
            slope += scale * float(volumes @ j0(argument))
        return energy, slope

    def encircled(self, diameter: float) -> float:
        return self._encircled(diameter / 2)[0]

    @lazy
    def half_energy_diameter(self) -> float:
        """By Newton's method, kept inside a bracket since the rings make the slope uneven.

        SciPy has no finder that uses both, and importing its others would delay the first result.
        """
        low, high = 0.0, math.inf
        radius = 0.55 / math.sqrt(self.peak)
        for _ in range(100):
            energy, slope = self._encircled(radius)
            if abs(energy - 0.5) < 1e-6 or high - low < 1e-6 * radius:
                break
            low, high = (radius, high) if energy < 0.5 else (low, radius)
            radius += (0.5 - energy) / slope if slope > 0 else math.inf
            if not low < radius < min(high, 3 * low or high):
                radius = min((low + high) / 2, 3 * low or high)
        return 2 * radius

    def _box(self, otf: Otf, width: float) -> tuple[Samples, Array]:
        samples = self._samples(otf, width / 2)
        return samples, _window(samples.axis, width / otf.wavelength)

    def ensquared(self, width: float) -> float:
        boxes = ((weight, *self._box(otf, width)) for otf, weight in self.colours)
        return sum(2 * weight * float(box @ s.even.real @ box) for weight, s, box in boxes)

    def in_slit(self, width: float) -> float:
        """For an endless slit along y, which sees only the OTF's row y = 0."""
        boxes = ((weight, *self._box(otf, width)) for otf, weight in self.colours)
        return sum(weight * float(s.even[0].real @ box) for weight, s, box in boxes)
