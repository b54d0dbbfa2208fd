"""Random residual wavefronts, drawn from the same spectra as the budget."""

import math
from collections.abc import Iterator
from dataclasses import astuple

import numpy as np

from aosynth.imaging.aperture import Outline, aperture_of, pixel_centres, resampled
from aosynth.imaging.static import Wavefront
from aosynth.numerics.half_plane import areas, mirrored
from aosynth.numerics.ladder import round_up_to_ladder
from aosynth.numerics.quadrature import Axis, uniform_axis
from aosynth.physics.atmosphere.spectrum import budget_weights
from aosynth.physics.control.high_order_loop import HighOrderLoop
from aosynth.physics.terms.extras import Extras
from aosynth.physics.terms.high_frequency import high_frequency_spectrum, high_frequency_variance
from aosynth.physics.terms.residual import Spectra
from aosynth.physics.terms.sampling import Sampling
from aosynth.physics.tip_tilt.jitter import STILL
from aosynth.units import Array

# In cut-offs: the highest frequency drawn as waves. What lies beyond is white at these pixels.
_REACH = 3


def screen_size(loop: HighOrderLoop) -> int:
    return int(
        min(max(round_up_to_ladder(_REACH * loop.diameter / loop.sensor.pitch, 1, 1), 64), 2048)
    )


def _parts(
    loop: HighOrderLoop, extras: Extras, sampling: Sampling, spectra: Spectra
) -> tuple[list[tuple[Axis, Array]], float]:
    """Half-plane spectra on their axes, and the variance that is left for white noise."""
    parts: list[tuple[Axis, Array]] = [(sampling.axis, spectra.total)]
    cutoff, diameter = loop.sensor.cutoff, loop.diameter
    white = high_frequency_variance(loop)
    if white:
        axis = uniform_axis(_REACH * cutoff, _REACH * max(16, math.ceil(2 * diameter * cutoff)))
        outer = high_frequency_spectrum(loop, axis)
        drawn = float(np.vdot(budget_weights(axis, diameter), outer))
        parts.append((axis, outer * min(1, white / drawn)))
        white = max(white - drawn, 0)
    if law := extras.law:
        axis = uniform_axis(law.highest, max(64, math.ceil(2 * diameter * law.highest)))
        extra = mirrored(law.spectrum(np.hypot(axis.nodes, axis.nodes[:, None])))
        parts.append(
            (
                axis,
                extra * extras.variance / (np.vdot(budget_weights(axis, diameter), extra) or 1),
            )
        )
    return parts, white


def phase_screens(
    loop: HighOrderLoop,
    extras: Extras,
    sampling: Sampling,
    spectra: Spectra,
    outline: Outline,
    static: Wavefront | None,
    seed: int,
) -> Iterator[Array]:
    """Endless independent screens of optical path, without piston, and 0 outside the pupil."""
    random = np.random.default_rng(seed)
    x = pixel_centres(loop.diameter, screen_size(loop))
    lit = resampled(aperture_of(outline).amplitude, len(x)) > 0.5
    parts, white = _parts(loop, extras, sampling, spectra)
    waves = [
        (
            np.sqrt(np.maximum(psd, 0) * areas(axis)),
            np.exp(2j * math.pi * np.outer(axis.both_signs, x)),
        )
        for axis, psd in parts
    ]
    fixed, tilt = (resampled(static.path, len(x)), static.tilt) if static else (0.0, (0.0, 0.0))
    xx, xy, yy = astuple(extras.motion or STILL)
    focus = math.sqrt(3 * extras.focus_variance) * 8 * (x**2 + x[:, None] ** 2) / loop.diameter**2
    while True:
        screen = fixed + math.sqrt(white) * random.standard_normal(lit.shape)
        if extras.focus_variance:
            screen += focus * random.standard_normal()
        for amplitudes, across in waves:
            draws = random.standard_normal((*amplitudes.shape, 2)).view(complex)[..., 0]
            screen += (across[: len(amplitudes)].T @ (amplitudes * draws) @ across).real
        slope_x, slope_y = random.multivariate_normal(tilt, [[xx, xy], [xy, yy]])
        screen += slope_x * x + slope_y * x[:, None]
        yield np.where(lit, screen - screen[lit].mean(), 0)
