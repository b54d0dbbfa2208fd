"""The least noise of any measurement of a star's position: the Cramér–Rao bound.

1/σ² = Σ (∂n/∂x)² / (F n + e²) over the pixels. As a mean over where the star falls in a pixel, that
sum is an integral over the window, of the image blurred by one pixel.
"""

import math
from typing import NamedTuple

import numpy as np

from aosynth.imaging.otf import Otf, taper
from aosynth.numerics.ladder import round_up_to_ladder
from aosynth.numerics.quadrature import Axis, graded_axis, separation_axis
from aosynth.physics.photometry.flux import Frame
from aosynth.physics.tip_tilt.loop import TiltCamera
from aosynth.physics.wfs.centroiders import diffused
from aosynth.runtime.cache import cached
from aosynth.units import Array

# In the logarithm of the signal. One level stands for all within it to 0.1 %.
_LEVEL_STEP = 0.1


# In resolutions: how far from a pixel's edge the rings are followed.
_RINGED = 16


# Past this, the image is blurred a little, though by far less than a pixel or the halo.
_MOST_CYCLES = 200


class CramerRao(NamedTuple):
    """With the window's pixels sorted into levels of signal."""

    signal: Array
    slopes: Array
    """[axis, level] → Σ (∂n/∂x)²."""

    def variances(self, frame: Frame, electrons: Array) -> Array:
        noise = frame.excess_noise * self.signal[:, None] + frame.pixel_variance / electrons
        return np.asarray(np.mean(1 / (electrons * (self.slopes @ (1 / noise))), axis=0))


def _outwards(span: float, resolution: float) -> Axis:
    """From a pixel's edge, where the blurred image is at its steepest."""
    bands = max(math.ceil(math.log(span / (_RINGED * resolution), 4)), 0)
    sparse = (span / 4**bands, 8.0) if bands else (math.inf, 0.0)
    return graded_axis(span, 2 * resolution, 1.5 * span / resolution, sparse=sparse)


@cached
def _places(pixel: float, reach: float, resolution: float) -> tuple[Array, Array]:
    inside, outside = _outwards(pixel / 2, resolution), _outwards(reach - pixel / 2, resolution)
    nodes = np.concatenate([pixel / 2 - inside.nodes, pixel / 2 + outside.nodes])
    return nodes, np.concatenate([inside.weights, outside.weights])


@cached
def _pixel_waves(axis: Axis, *window: float) -> tuple[Array, Array]:
    """What takes the OTF to a pixel at each place, and to its derivative."""
    pixel, phases = window[0], 2 * math.pi * np.outer(axis.nodes, _places(*window)[0])
    weights = (math.sqrt(2) * axis.weights * pixel * np.sinc(pixel * axis.nodes))[:, None]
    return weights * np.cos(phases), 2 * math.pi * axis.nodes[:, None] * weights * np.sin(phases)


def bound_on(otf: Otf, camera: TiltCamera, seeing: float) -> tuple[CramerRao, float]:
    """And the brightest pixel's share of the light. `seeing` is an angle."""
    wavelength, width = camera.wavelength, otf.pupil.diameter
    pixel, halo = camera.pixel / wavelength, max(_RINGED / width, seeing / wavelength)
    halo += 2 * camera.diffusion / wavelength
    reach = min(camera.pixels * pixel / 2, pixel / 2 + round_up_to_ladder(halo, 1 / width, 2))
    extent = min(width, _MOST_CYCLES / (reach + pixel / 2))
    finest = min(extent / 16, 0.25 / otf.bandwidth)
    axis = separation_axis(extent, finest, extent * (reach + pixel / 2) + otf.pupil.cycles, 1)
    even: Array = otf.on(axis).even * (taper(axis) if extent < width else 1)
    even = diffused(even, axis, camera.diffusion / wavelength)
    window = pixel, reach, 1 / extent
    (waves, slopes), weights = _pixel_waves(axis, *window), _places(*window)[1] / pixel
    across = even @ waves
    signal, in_x, in_y = waves.T @ across, waves.T @ even @ slopes, slopes.T @ across
    squared = np.array([in_x, in_y]) ** 2 * np.outer(weights, weights) * (2 / wavelength) ** 2
    # Where the transform's own error outweighs the light, that error is no information.
    peak = float(signal.max())
    signal, squared = np.maximum(signal, 1e-6 * peak).ravel(), squared.reshape(2, -1) + 1e-200
    levels = (np.log(peak / signal) / _LEVEL_STEP).astype(int)
    in_x, in_y, moment = (np.bincount(levels, w) for w in (*squared, signal * squared.sum(axis=0)))
    used = in_x > 0
    signals = moment[used] / (in_x + in_y)[used]
    return CramerRao(signals, np.array([in_x[used], in_y[used]])), peak
