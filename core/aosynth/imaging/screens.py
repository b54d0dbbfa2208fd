"""Random residual wavefronts, drawn from the same spectra as the budget."""

import math
from collections.abc import Iterator
from dataclasses import astuple, dataclass
from typing import NamedTuple

import numpy as np

from aosynth.imaging.aperture import Outline, aperture_of, pixel_centres, resampled
from aosynth.imaging.static import Wavefront
from aosynth.numerics.half_plane import areas, mirrored, radii_on
from aosynth.numerics.ladder import round_up_to_ladder
from aosynth.numerics.quadrature import Axis, uniform_axis
from aosynth.physics.atmosphere.spectrum import budget_weights
from aosynth.physics.control.high_order_loop import HighOrderLoop
from aosynth.physics.terms.extras import Extras
from aosynth.physics.terms.high_frequency import high_frequency_spectrum, high_frequency_variance
from aosynth.physics.terms.residual import Spectra
from aosynth.physics.tip_tilt.jitter import STILL
from aosynth.runtime.cache import lazy
from aosynth.runtime.threads import product
from aosynth.units import AnyArray, Array

# Waves are drawn to this many cut-offs or more. What lies beyond is white at these pixels.
_REACH = 3


def screen_size(loop: HighOrderLoop) -> int:
    return int(
        min(max(round_up_to_ladder(_REACH * loop.diameter / loop.sensor.pitch, 1, 1), 64), 2048)
    )


class Waves(NamedTuple):
    """A spectrum as waves on the half-plane of an axis."""

    axis: Axis
    amplitudes: Array
    still_share: Array | float = 0.0
    """Of the variance: what is the sensor's noise, and does not blow with the wind."""


@dataclass(frozen=True, eq=False)
class Screens:
    """All that a residual wavefront is drawn from, on `size` pixels across the pupil."""

    loop: HighOrderLoop
    extras: Extras
    axis: Axis
    spectra: Spectra
    outline: Outline
    static: Wavefront | None
    size: int

    @lazy
    def x(self) -> Array:
        return pixel_centres(self.loop.diameter, self.size)

    @lazy
    def amplitude(self) -> Array:
        return resampled(aperture_of(self.outline).amplitude, self.size)

    @lazy
    def _fixed(self) -> Array | float:
        if (static := self.static) is None:
            return 0.0
        tilt = static.tilt[0] * self.x + static.tilt[1] * self.x[:, None]
        return resampled(static.path, self.size) + tilt

    @lazy
    def parts(self) -> tuple[list[Waves], float]:
        """And the variance that is left for white noise."""
        loop, total = self.loop, self.spectra.total
        cutoff, diameter = loop.sensor.cutoff, loop.diameter
        parts = [_waves(self.axis, total, self.spectra.noise / np.maximum(total, 1e-300))]
        white = high_frequency_variance(loop)
        if white:
            reach = max(int(self.size / (2 * diameter * cutoff)), _REACH)
            axis = uniform_axis(reach * cutoff, reach * max(16, math.ceil(2 * diameter * cutoff)))
            outer = high_frequency_spectrum(loop, axis)
            drawn = float(np.vdot(budget_weights(axis, diameter), outer))
            parts.append(_waves(axis, outer * min(1, white / drawn)))
            white = max(white - drawn, 0)
        if law := self.extras.law:
            axis = uniform_axis(law.highest, max(64, math.ceil(2 * diameter * law.highest)))
            extra = mirrored(law.spectrum(radii_on(axis)))
            drawn = float(np.vdot(budget_weights(axis, diameter), extra))
            parts.append(
                _waves(axis, extra * (self.extras.variance + self.extras.allocated) / (drawn or 1))
            )
        return parts, white

    @lazy
    def _across(self) -> list[AnyArray]:
        every = (np.outer(part.axis.both_signs, self.x) for part in self.parts[0])
        return [np.exp(2j * math.pi * cycles).astype(np.complex64) for cycles in every]

    def drawn(self, waves: list[AnyArray], low_orders: Array, white: Array) -> Array:
        """Optical path without piston, from unit normal draws: complex for each of the `parts`,
        three for tip, tilt and focus, and one for each pixel."""
        x, extras = self.x, self.extras
        screen = self._fixed + math.sqrt(self.parts[1]) * white
        for part, across, draws in zip(self.parts[0], self._across, waves, strict=True):
            along_x = product((part.amplitudes * draws).astype(np.complex64, copy=False), across)
            screen += product(across[: len(draws)].T, along_x).real
        xx, xy, yy = astuple(extras.motion or STILL)
        variances, directions = np.linalg.eigh([[xx, xy], [xy, yy]])
        slope_x, slope_y = directions @ (np.sqrt(np.maximum(variances, 0)) * low_orders[:2])
        bend = math.sqrt(3 * extras.focus_variance) * 8 / self.loop.diameter**2 * low_orders[2]
        screen += (slope_x + bend * x) * x + ((slope_y + bend * x) * x)[:, None]
        return np.asarray(screen - screen[self.amplitude > 0.5].mean())

    def independent(self, seed: int) -> Iterator[Array]:
        """Endless, and 0 outside the pupil."""
        random = np.random.default_rng(seed)
        while True:
            waves = [complex_normals(random, part.amplitudes.shape) for part in self.parts[0]]
            white = random.standard_normal(self.amplitude.shape)
            yield self.drawn(waves, random.standard_normal(3), white) * (self.amplitude > 0.5)


def _waves(axis: Axis, spectrum: Array, still_share: Array | float = 0.0) -> Waves:
    return Waves(
        axis, np.sqrt(np.maximum(spectrum, 0) * areas(axis)).astype(np.float32), still_share
    )


def complex_normals(random: np.random.Generator, shape: tuple[int, ...]) -> AnyArray:
    return random.standard_normal((*shape, 2), np.float32).view(np.complex64)[..., 0]
