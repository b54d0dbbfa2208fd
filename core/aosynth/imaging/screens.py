"""Random residual wavefronts, drawn from the same spectra as the budget."""

import math
from collections.abc import Iterator
from dataclasses import astuple

import numpy as np

from aosynth.imaging.aperture import Outline, aperture_of, pixel_centres, resampled
from aosynth.imaging.static import Wavefront
from aosynth.physics.extras import Jitter
from aosynth.physics.high_frequency import high_frequency_spectrum
from aosynth.physics.quadrature import Axis, mirrored, rung, uniform_axis
from aosynth.physics.sampling import Sampling
from aosynth.physics.spectra import Spectra, high_frequency_variance, print_through_axis, square_of
from aosynth.physics.square import areas, budget_weights
from aosynth.physics.system import System
from aosynth.units import Array

# In cut-offs: the highest frequency drawn as waves. What lies beyond is white at these pixels.
_REACH = 3


def screen_size(system: System) -> int:
    return int(min(max(rung(_REACH * system.diameter / system.sensor.pitch, 1, 1), 64), 2048))


def _parts(
    system: System, sampling: Sampling, spectra: Spectra
) -> tuple[list[tuple[Axis, Array]], float]:
    """Half-plane spectra on their axes, and the variance that is left for white noise."""
    parts: list[tuple[Axis, Array]] = [
        (sampling.axis, spectra.aliasing + spectra.aniso_servo + spectra.noise)
    ]
    cutoff, diameter = system.sensor.cutoff, system.diameter
    white = high_frequency_variance(system, 1)
    if white:
        axis = uniform_axis(_REACH * cutoff, _REACH * max(16, math.ceil(2 * diameter * cutoff)))
        printed = print_through_axis(system, 1) is not None
        outer = system.turbulence.strength * high_frequency_spectrum(
            square_of(system), printed, axis
        )
        drawn = float(np.vdot(budget_weights(axis, diameter), outer))
        parts.append((axis, outer * min(1, white / drawn)))
        white = max(white - drawn, 0)
    if law := system.extras.law:
        axis = uniform_axis(law.highest, max(64, math.ceil(2 * diameter * law.highest)))
        extra = mirrored(law.spectrum(np.hypot(axis.nodes, axis.nodes[:, None])))
        parts.append(
            (
                axis,
                extra
                * system.extras.variance
                / (np.vdot(budget_weights(axis, diameter), extra) or 1),
            )
        )
    return parts, white


def phase_screens(
    system: System,
    sampling: Sampling,
    spectra: Spectra,
    outline: Outline,
    static: Wavefront | None,
    seed: int,
) -> Iterator[Array]:
    """Endless independent screens of optical path, without piston, and 0 outside the pupil."""
    random = np.random.default_rng(seed)
    x = pixel_centres(system.diameter, screen_size(system))
    lit = resampled(aperture_of(outline).amplitude, len(x)) > 0.5
    parts, white = _parts(system, sampling, spectra)
    waves = [
        (
            np.sqrt(np.maximum(psd, 0) * areas(axis)),
            np.exp(2j * math.pi * np.outer(axis.both_signs, x)),
        )
        for axis, psd in parts
    ]
    fixed, tilt = (resampled(static.path, len(x)), static.tilt) if static else (0.0, (0.0, 0.0))
    xx, xy, yy = astuple(system.extras.motion or Jitter(0, 0, 0))
    while True:
        screen = fixed + math.sqrt(white) * random.standard_normal(lit.shape)
        for amplitudes, across in waves:
            draws = random.standard_normal((*amplitudes.shape, 2)).view(complex)[..., 0]
            screen += (across[: len(amplitudes)].T @ (amplitudes * draws) @ across).real
        slope_x, slope_y = random.multivariate_normal(tilt, [[xx, xy], [xy, yy]])
        screen += slope_x * x + slope_y * x[:, None]
        yield np.where(lit, screen - screen[lit].mean(), 0)
