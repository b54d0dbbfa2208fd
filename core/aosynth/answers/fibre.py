"""The long exposure's coupling into a single-mode fibre, whose mode is a Gaussian on the pupil.

It is the overlap of the atmosphere's OTF with the autocorrelation of the pupil's field times the
mode. The fibre is centred on the image, so a static tilt costs nothing.
"""

import functools
import math
from collections.abc import Sequence

import numpy as np
from scipy import fft

from aosynth.imaging.aperture import Outline, aperture_of, pixel_centres, resampled
from aosynth.imaging.otf import Otf
from aosynth.imaging.static import Wavefront
from aosynth.numerics.quadrature import Axis
from aosynth.runtime.cache import cached
from aosynth.runtime.pausing import give_way
from aosynth.units import AnyArray, Array

_PIXELS = 256
# The mode's radius at 1/e, over the diameter, is the first times a whole power of the second.
_USUAL_WAIST, _WAIST_STEP, _MOST_STEPS = 0.44, 1.08, 20


def _correlation(field: AnyArray, outline: Outline, step: int) -> AnyArray:
    """Over the power of the mode and of the star. Indexed [y, x], with x = 0 at `_PIXELS`."""
    x, waist = (
        pixel_centres(outline.diameter, _PIXELS),
        outline.diameter * _USUAL_WAIST * _WAIST_STEP**step,
    )
    along = np.exp(-((x / waist) ** 2))
    spectrum = fft.fft2((field * np.outer(along, along)).astype(np.complex64), (2 * _PIXELS,) * 2)
    summed = fft.fftshift(fft.ifft2(np.abs(spectrum) ** 2)[: _PIXELS + 1], axes=1)
    scale = (x[1] - x[0]) ** 2 / (math.pi * waist**2 / 2 * aperture_of(outline).flux)
    return np.asarray(float(scale) * np.pad(summed, ((0, 0), (0, 1))))


@cached
def _amplitude(outline: Outline) -> Array:
    return resampled(aperture_of(outline).amplitude, _PIXELS)


@cached
def _plain_correlation(outline: Outline, step: int) -> AnyArray:
    return np.ascontiguousarray(_correlation(_amplitude(outline), outline, step).real)


def _on_pixels(axis: Axis, weighted: Array, diameter: float) -> Array:
    """Shared out linearly among the whole pixels of separation."""
    shares = np.maximum(
        1 - np.abs(axis.nodes * _PIXELS / diameter - np.arange(_PIXELS + 1)[:, None]), 0
    )
    shares *= axis.weights
    return np.asarray(shares @ weighted @ shares.T)


def fibre_coupling(
    colours: Sequence[tuple[Otf, float]], outline: Outline, static: Wavefront | None
) -> float:
    """With the one mode that is best for the whole band."""
    sides = []
    for otf, weight in colours:
        axis = otf.samples().axis
        sides.append(
            [weight * _on_pixels(axis, side, outline.diameter) for side in otf.atmosphere(axis)]
        )
    path = resampled(static.path, _PIXELS) if static else None

    @functools.cache
    def coupled(step: int) -> float:
        total = 0.0
        for (otf, _), (right, left) in zip(colours, sides, strict=True):
            give_way()
            if path is None:
                own = _plain_correlation(outline, step)
            else:
                field = _amplitude(outline) * np.exp(2j * math.pi / otf.wavelength * path)
                own = _correlation(field, outline, step).real
            total += 2 * float(np.sum(right * own[:, _PIXELS:] + left * own[:, _PIXELS::-1]))
        return total

    best = 0
    while (
        abs(best) < _MOST_STEPS and (better := max(best, best - 1, best + 1, key=coupled)) != best
    ):
        best = better
    before, at, after = map(coupled, (best - 1, best, best + 1))
    is_summit = at > max(before, after)
    return at + ((before - after) ** 2 / (8 * (2 * at - before - after)) if is_summit else 0)
